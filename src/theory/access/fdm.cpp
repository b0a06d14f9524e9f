// Frequency-division multiplexing. Each of m stations is a queue of its own, with 1/m of the speed.

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <string>

#include "core/text/text.h"
#include "theory/access/station_overload.h"
#include "theory/formulas.h"
#include "theory/link_load.h"

namespace linklab {

std::optional<Solution> solve_fdm(const LinkLoad& offered) {
  const AccessSpec& access = offered.link->access;

  LinkSpec channel = *offered.link;
  channel.access = {};
  if (channel.bandwidth) channel.bandwidth = *channel.bandwidth / access.stations;
  Solution solution{.keeps_poisson = true};
  LinkPrediction& link = solution.link;
  std::string kind;
  link.wait_probability = 0;
  for (const Input& input : offered.inputs) {
    SenderSpec sender = *input.sender;
    sender.count = 1;
    const Input alone{&sender, input.station.rate, {input.transmission.distribution.scaled(access.stations)}};
    const Solution one = solve({&channel, {alone}, input.station});
    link.visits.push_back(one.link.visits.front());
    link.relaxation_packets += input.sender->count * one.link.relaxation_packets;
    link.rate_accuracy = less_accurate(link.rate_accuracy, one.link.rate_accuracy);
    add_share(link.wait_probability, channel.queueing.is_limited() ? std::nullopt : one.link.wait_probability,
              input.rate / offered.stream.rate);
    solution.keeps_poisson = solution.keeps_poisson && one.keeps_poisson;
    kind = kind.empty() || kind == one.link.model ? one.link.model : "G/G/1";
  }
  link.model = fmt::format("FDM, {} × {}", access.stations, kind);
  explain_overload(offered, link);
  return solution;
}

}  // namespace linklab

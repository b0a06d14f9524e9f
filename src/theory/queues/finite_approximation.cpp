// An approximation for a finite queue that fits no exact formula.

#include <algorithm>
#include <cstdint>
#include <optional>

#include "theory/link_load.h"
#include "theory/queues/occupancy.h"

namespace linklab {

// It is treated as M/M/c/K with the same mean rates and equal servers.
std::optional<Solution> solve_finite_approximation(const LinkLoad& offered) {
  const QueueSpec& queueing = offered.link->queueing;
  if (!queueing.is_limited()) return std::nullopt;
  LinkSpec alike;
  alike.name = offered.link->name;
  alike.queueing = {.servers = queueing.servers, .buffer_packets = queueing.buffer_packets};
  if (queueing.buffer_size) {
    Bits size;
    for (const Input& input : offered.inputs) size += input.sender->length.mean() * (input.rate / offered.stream.rate);
    alike.queueing.buffer_packets =
        static_cast<uint64_t>(std::min(*queueing.buffer_size / std::max(size, Bits(1)), 1e6));
  }
  LinkLoad plain{&alike, offered.inputs, Stream::poisson(offered.stream.rate)};
  for (Input& input : plain.inputs)
    input.transmission.distribution = input.transmission.distribution.scaled(queueing.servers / queueing.total_speed());
  Solution solution = describe_occupancy(plain, equal_servers(plain));
  solution.link.inexact_reason = "no exact formula fits this finite queue, so it is approximated by M/M/c/K";
  solution.link.rate_accuracy = RateAccuracy::kApproximate;
  solution.link.states.clear();
  return solution;
}

}  // namespace linklab

#include "report/text/traffic_text.h"

#include <fmt/format.h>

#include "core/text/text.h"

namespace linklab {
namespace {

std::string describe_direction(const result::Traffic& traffic) {
  std::string text =
      fmt::format("Traffic {}: {}", printable(traffic.direction()), format_count(traffic.packets(), "packet"));
  if (traffic.packets() == 0) return text + ".";
  text += traffic.size_min() == traffic.size_max()
              ? fmt::format(" of {} B", format_fixed(traffic.size_min(), 0))
              : fmt::format(" of {} to {} B (mean {})", format_fixed(traffic.size_min(), 0),
                            format_fixed(traffic.size_max(), 0), format_number(traffic.size_mean()));
  if (traffic.has_rate())
    text += fmt::format(", at {} or {} from first to last", format_rate(Rate(traffic.rate())),
                        format_bandwidth(Bandwidth(traffic.bit_rate())));
  if (traffic.has_burstiness()) text += fmt::format("; burstiness {:.2f}, where Poisson has 1", traffic.burstiness());
  if (!traffic.has_link()) return text + ".";
  return text +
         fmt::format(
             ". The load on {} was {} during that time. Queueing and transmission took {} on average; M/M/1 would have "
             "{}.",
             in_quotes(traffic.link()), format_percent(traffic.load()), format_time(Seconds(traffic.delay())),
             traffic.has_mm1_delay() ? "predicted " + format_time(Seconds(traffic.mm1_delay())) : "no steady state");
}

}  // namespace

std::vector<std::string> describe_traffic(const result::Result& result) {
  std::vector<std::string> paragraphs;
  for (const result::Traffic& traffic : result.traffic()) paragraphs.push_back(describe_direction(traffic));
  if (!paragraphs.empty() && !result.has_bottleneck() && result.total().delivered() > 1)
    paragraphs.emplace_back("No link has a rate, so M/M/1 would have predicted no wait.");
  if (!result.has_clients()) return paragraphs;
  const result::Clients& clients = result.clients();
  std::string text =
      fmt::format("Clients: {} seen, {} expired", format_count(clients.seen()), format_count(clients.expired()));
  if (clients.refused_datagrams() > 0)
    text += fmt::format("; {} from further clients refused", format_count(clients.refused_datagrams(), "datagram"));
  if (clients.unreachable_datagrams() > 0) {
    text += fmt::format(". {} crossed the links but found no server listening",
                        format_count(clients.unreachable_datagrams(), "datagram"));
  }
  paragraphs.push_back(text + ".");
  return paragraphs;
}

}  // namespace linklab

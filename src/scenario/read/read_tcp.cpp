#include <fmt/format.h>

#include "core/limits.h"
#include "core/text/text.h"
#include "scenario/read/reader.h"
#include "scenario/spec/routing_chain.h"

namespace linklab {
namespace {

void check_path(const Reader& reader, const schema::Sender& message, const Scenario& scenario, SenderSpec& sender) {
  const RoutingChain routing(scenario, sender);
  Tcp& tcp = *sender.tcp;
  tcp.receiver = *routing.receivers().begin();
  if (routing.receivers().size() != 1 || scenario.is_service(tcp.receiver)) {
    throw reader.error(message, "tcp", "the packets of " + in_quotes(sender.name) + " do not all end at one receiver",
                       "TCP runs between two ends: lead all its paths to the same receiver.");
  }
  const std::vector<double> visits = routing.visits();
  for (size_t i = 0; i < visits.size(); ++i)
    tcp.round_trip += scenario.links[routing.steps()[i].link].crossing_time(sender.length.mean()) * visits[i];
  tcp.round_trip += scenario.crossing_time(sender.ack_route, Tcp::kHeaderSize);
  if (tcp.round_trip < Seconds(1e-9)) {
    throw reader.error(message, "tcp", "the round trip takes no time, so nothing sets the pace of the segments",
                       "Give a link on the way a 'bandwidth' or a 'propagation'.");
  }
}

// An endless connection has no rate of its own. For the length of slices and the name of the bottleneck, it is taken to
// get an equal share of each link, as far as its receive window allows.
void estimate_rates(Scenario& scenario) {
  const auto for_each_visit = [&](auto action) {
    for (SenderSpec& sender : scenario.senders) {
      if (!sender.has_endless_tcp()) continue;
      const RoutingChain routing(scenario, sender);
      const std::vector<double> visits = routing.visits();
      for (size_t i = 0; i < visits.size(); ++i) action(sender, routing.steps()[i].link, visits[i]);
    }
  };
  std::vector<Seconds> time_per_round(scenario.links.size());
  for_each_visit([&](const SenderSpec& sender, size_t index, double visits) {
    const LinkSpec& link = scenario.links[index];
    time_per_round[index] += link.min_spacing(sender.length.mean()) * (visits * sender.count);
  });
  constexpr double kLargeWindow = 10'000;
  for (SenderSpec& sender : scenario.senders) {
    if (sender.has_endless_tcp())
      sender.arrivals.gaps = {Distribution::constant(
          std::max(sender.tcp->round_trip.value / std::min<double>(sender.tcp->receive_window, kLargeWindow), 1e-9))};
  }
  // The margin keeps the load below 1, since TCP never overloads a link for good.
  for_each_visit([&](SenderSpec& sender, size_t index, double /*visits*/) {
    sender.arrivals.gaps = {
        Distribution::constant(std::max(sender.arrivals.gaps.mean(), time_per_round[index] * 1.001).value)};
  });
}

}  // namespace

Tcp read_tcp_options(const Reader& reader, const schema::Sender& sender) {
  const schema::Tcp& message = sender.tcp();
  for (const char* key : {"size", "arq", "crc", "fec"}) {
    if (reader.given(sender, key))
      throw reader.error(sender, key, fmt::format("'{}' and 'tcp' cannot be combined", key),
                         std::string_view(key) == "size" ? "Give the size of the segments as `tcp: {mss: 1448B}`."
                                                         : "Remove one of them. TCP checks and retransmits by itself.");
  }
  if (!sender.has_message() && sender.arrivals().word() != "saturated")
    throw reader.error(sender, "tcp", "TCP needs to be told how much to send",
                       "Add `message: 100kB`, or write `arrivals: saturated`.");
  Tcp tcp{.congestion = message.has_name() ? message.name() : message.congestion(),
          .mss = Bits(message.mss()),
          .initial_window = static_cast<uint32_t>(message.initial_window()),
          .ecn = message.ecn()};
  if (!message.has_receive_window()) return tcp;
  const double segments = std::floor(message.receive_window() / message.mss() + 1e-9);
  if (segments < 1)
    throw reader.error(message, "receive_window", "the receive window is smaller than one segment",
                       "Make it at least 'mss'.");
  tcp.receive_window = static_cast<uint32_t>(std::min<double>(segments, tcp.receive_window));
  return tcp;
}

void read_tcp(const Reader& reader, const schema::Scenario& message, Scenario& scenario) {
  uint64_t stations = 0;
  for (int i = 0; i < message.senders_size(); ++i) {
    SenderSpec& sender = scenario.senders[i];
    if (!sender.tcp) continue;
    stations += sender.count;
    if (stations > limits::kTcpConnections)
      throw InputError(sender.location,
                       "more stations use TCP than the limit of " + format_count(limits::kTcpConnections),
                       "Lower 'count'.");
    check_path(reader, message.senders(i), scenario, sender);
    for (const NodeId link : sender.ack_route) {
      std::string& reason = scenario.links[scenario.link_index(link)].no_formula_reason;
      if (reason.empty()) reason = "it carries TCP's acknowledgements";
    }
  }
  estimate_rates(scenario);
}

}  // namespace linklab

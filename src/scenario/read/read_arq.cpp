#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/limits.h"
#include "core/text/text.h"
#include "scenario/read/reader.h"
#include "scenario/spec/routing_chain.h"

namespace linklab {
namespace {

void frame_acks(const SenderSpec& sender, Arq& arq, Scenario& scenario) {
  const auto ack_bytes = static_cast<uint16_t>(std::ceil(in_bytes(arq.ack_size)));
  const int crc_bytes = sender.code.crc ? (sender.code.crc->width + 7) / 8 : 0;
  const bool fits = crc_bytes <= ack_bytes;
  if (fits) arq.ack_code.crc = sender.code.crc;
  arq.ack_payload_bytes = static_cast<uint16_t>(fits ? ack_bytes - crc_bytes : ack_bytes);
  const auto damages = [&](NodeId node) { return scenario.links[scenario.link_index(node)].damages(); };
  if (fits || std::ranges::none_of(sender.ack_route, damages)) return;
  scenario.warnings.push_back(
      printable(sender.name) +
      ": 'ack_size' is too small for the CRC, so every damaged acknowledgement is taken as detected");
}

Arq read_one(const Reader& reader, const schema::Arq& message, const Scenario& scenario, const SenderSpec& sender) {
  Arq arq{.protocol = Reader::choice<Arq::Protocol>(message.protocol(),
                                                    {{"stop_and_wait", Arq::Protocol::kStopAndWait},
                                                     {"go_back_n", Arq::Protocol::kGoBackN},
                                                     {"selective_repeat", Arq::Protocol::kSelectiveRepeat}}),
          .window = static_cast<uint32_t>(message.window())};
  if (arq.protocol == Arq::Protocol::kStopAndWait) arq.window = 1;
  arq.ack_size = Bits(message.ack_size());

  const RoutingChain routing(scenario, sender);
  if (routing.receivers().size() != 1) {
    throw reader.error(message, "", "the packets of " + in_quotes(sender.name) + " can reach more than one receiver",
                       "ARQ runs between two ends: lead all its paths to the same receiver.");
  }
  arq.receiver = *routing.receivers().begin();
  for (const auto& [step, share] : routing.entries()) {
    if (step == RoutingChain::kReceiver) continue;
    const LinkSpec& first = scenario.links[routing.steps()[step].link];
    const double parts = first.divisions();
    arq.time_per_frame += first.service.mean() * (share * parts);
    if (first.bandwidth) arq.time_per_bit += Bits(share * parts) / *first.bandwidth;
  }

  Seconds round_trip;
  const std::vector<double> visits = routing.visits();
  for (size_t i = 0; i < visits.size(); ++i)
    round_trip += scenario.links[routing.steps()[i].link].crossing_time(sender.length.mean()) * visits[i];
  round_trip += scenario.crossing_time(sender.ack_route, arq.ack_size);
  if (round_trip.value == 0 && (!message.has_timeout() || sender.arrivals.kind == Arrivals::Kind::kSaturated)) {
    throw reader.error(message, "", "the round trip takes no time, so nothing sets the pace of the frames",
                       "Give a link on the way a 'bandwidth' or a 'propagation'.");
  }
  arq.timeout = message.has_timeout() ? Seconds(message.timeout()) : round_trip * 2;
  arq.round_trip = round_trip;
  return arq;
}

}  // namespace

void read_arq(const Reader& reader, const schema::Scenario& message, Scenario& scenario) {
  uint64_t stations = 0;
  for (int i = 0; i < message.senders_size(); ++i) {
    if (!message.senders(i).has_arq()) continue;
    SenderSpec& sender = scenario.senders[i];
    stations += sender.count;
    if (stations > limits::kArqStations) {
      throw InputError(sender.location, "more stations use ARQ than the limit of " + format_count(limits::kArqStations),
                       "Lower 'count'.");
    }
    Arq& arq = sender.arq.emplace(read_one(reader, message.senders(i).arq(), scenario, sender));
    frame_acks(sender, arq, scenario);
    if (sender.arrivals.kind != Arrivals::Kind::kSaturated) continue;
    sender.arrivals.gaps.distribution =
        Distribution::constant(std::max(arq.pace(sender.length.mean()), arq.round_trip / arq.window).value);
  }
}

}  // namespace linklab

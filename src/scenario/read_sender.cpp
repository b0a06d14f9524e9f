#include "core/text.h"
#include "scenario/reader.h"

namespace linklab {
namespace {

TimeDistribution poisson_gaps(Rate rate) { return {Distribution::exponential(period_of(rate).value)}; }

Arrivals read_bursts(const Reader& reader, const schema::Bursts& bursts) {
  Arrivals arrivals{Arrivals::Kind::kBursts, poisson_gaps(Rate(bursts.rate())), reader.times(bursts.busy()),
                    reader.times(bursts.idle())};
  // Empty bursts cost time too.
  if (arrivals.busy.mean() / arrivals.gaps.mean() < 1e-3) {
    throw reader.error(bursts, "busy", "fewer than one burst in 1,000 would hold a packet",
                       "Make the bursts longer or their rate higher.");
  }
  return arrivals;
}

Arrivals read_arrivals(const Reader& reader, const schema::Arrivals& arrivals) {
  if (arrivals.has_poisson()) return {.gaps = poisson_gaps(Rate(arrivals.poisson()))};
  if (arrivals.has_bursts()) return read_bursts(reader, arrivals.bursts());
  const TimeDistribution gaps = reader.times(arrivals.gaps());
  if (gaps.law.is_zero()) throw reader.error(arrivals, "", "the gap between packets is zero", "Give a gap above zero.");
  return {.gaps = gaps};
}

}  // namespace

SenderSpec read_sender(const Reader& reader, const schema::Sender& sender) {
  if (!sender.has_to() && !sender.has_route()) {
    throw reader.error(sender, "", "the sender " + in_quotes(sender.name()) + " sends nowhere",
                       "Add `to:` with a link or a receiver, or a `route:`.");
  }
  return {.name = sender.name(),
          .place = reader.place(sender),
          .arrivals = read_arrivals(reader, sender.arrivals()),
          .size = {reader.distribution(sender.size())},
          .count = static_cast<uint32_t>(sender.count()),
          .start = reader.times(sender.start()),
          .to = reader.target(sender, sender.to(), sender.balance()),
          .route = reader.route(sender.route(), true)};
}

}  // namespace linklab

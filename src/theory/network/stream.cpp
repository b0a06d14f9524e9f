#include "theory/network/stream.h"

#include <algorithm>
#include <cmath>

#include "core/text/text.h"

namespace linklab {

Stream Stream::poisson(Rate rate) {
  return {.rate = rate, .gaps = Distribution::exponential(rate.value > 0 ? period_of(rate).value : 1), .peak = rate};
}

Stream Stream::of(const SenderSpec& sender) {
  const Arrivals& arrivals = sender.arrivals;
  if (arrivals.is_poisson()) return poisson(sender.rate());
  Stream stream{.rate = sender.rate()};
  if (arrivals.kind == Arrivals::Kind::kBursts) {
    // A Poisson count over the busy time, whose variance is that of an alternating renewal process.
    const Seconds busy = arrivals.busy.mean();
    const Seconds idle = arrivals.idle.mean();
    const double swing = arrivals.busy.distribution.variability() + arrivals.idle.distribution.variability();
    stream.variability = 1 + busy / arrivals.gaps.mean() * std::pow(idle / (busy + idle), 2) * swing;
    stream.peak = rate_of(arrivals.gaps.mean()) * sender.count;
    stream.origin = in_quotes(sender.name) + " sends in bursts";
    return stream;
  }
  stream.variability = arrivals.gaps.distribution.variability();
  stream.is_clockwork = arrivals.gaps.distribution.is_constant();
  stream.origin = "the gaps of " + in_quotes(sender.name) + " are not exponential";
  if (sender.count == 1 || (arrivals.gaps.distribution.is_constant() && sender.start.distribution.is_constant())) {
    stream.gaps = arrivals.gaps.distribution;
    stream.batch = sender.count;
    stream.min_gap = Seconds(arrivals.gaps.distribution.min());
  } else {
    // Over the short spans that a queue feels, many sparse streams look Poisson.
    stream.variability = 1 + (stream.variability - 1) / std::sqrt(sender.count);
  }
  return stream;
}

Stream Stream::irregular(const std::string& reason) const {
  return {.rate = rate,
          .variability = variability,
          .origin = origin.empty() ? reason : origin,
          .lengths_used_at = lengths_used_at};
}

Stream Stream::split(double share, Balance balance) const {
  if (share >= 1 - 1e-12) return *this;
  const bool by_turns = balance == Balance::kRoundRobin;
  Stream part =
      is_poisson() && !by_turns ? poisson(rate) : irregular(by_turns ? "packets are dealt out in turn" : origin);
  part.rate = rate * share;
  part.is_clockwork = is_clockwork && by_turns;
  part.lengths_used_at = lengths_used_at;
  part.variability = share * variability + (by_turns ? 0 : 1 - share);
  part.min_gap = batch == 1 ? min_gap : Seconds();
  part.peak = peak ? std::optional(*peak * share) : std::nullopt;
  const double turns = std::round(1 / share);
  if (part.is_poisson()) {
    if (share > 0) part.gaps = gaps->scaled(1 / share);
  } else if (by_turns && std::abs(turns * share - 1) < 1e-9 && batch == 1 && (is_poisson() || is_periodic())) {
    part.gaps = is_poisson() ? Distribution::erlang(gaps->mean() * turns, turns) : gaps->scaled(turns);
    part.min_gap = min_gap * turns;
  }
  return part;
}

Stream merge_streams(std::span<const Stream> streams) {
  if (streams.size() == 1) return streams.front();
  Rate rate;
  for (const Stream& stream : streams) rate += stream.rate;
  Stream merged = Stream::poisson(rate);
  if (rate.value == 0) return merged;
  merged.variability = 0;
  merged.peak = Rate();
  merged.is_clockwork = std::ranges::all_of(streams, &Stream::is_clockwork);
  for (const Stream& stream : streams) {
    merged.variability += stream.variability * (stream.rate / rate);
    merged.peak = merged.peak && stream.peak ? std::optional(*merged.peak + *stream.peak) : std::nullopt;
    if (merged.lengths_used_at.empty()) merged.lengths_used_at = stream.lengths_used_at;
    if (stream.is_poisson()) continue;
    merged.gaps.reset();
    merged.origin = stream.origin;
  }
  return merged;
}

}  // namespace linklab

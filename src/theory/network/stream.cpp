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
    // Arrivals are Poisson during the busy time, whose variance is that of an alternating renewal process.
    const Seconds busy = arrivals.busy.mean();
    const Seconds idle = arrivals.idle.mean();
    const double period_variability =
        arrivals.busy.distribution.variability() + arrivals.idle.distribution.variability();
    stream.variability = 1 + busy / arrivals.gaps.mean() * std::pow(idle / (busy + idle), 2) * period_variability;
    stream.peak = rate_of(arrivals.gaps.mean()) * sender.count;
    stream.non_poisson_reason = in_quotes(sender.name) + " sends in bursts";
    return stream;
  }
  stream.variability = arrivals.gaps.distribution.variability();
  stream.is_deterministic = arrivals.gaps.distribution.is_constant();
  stream.non_poisson_reason = "the interarrival times of " + in_quotes(sender.name) + " are not exponential";
  if (sender.count == 1 || (arrivals.gaps.distribution.is_constant() && sender.start.distribution.is_constant())) {
    stream.gaps = arrivals.gaps.distribution;
    stream.batch = sender.count;
    stream.min_gap = Seconds(arrivals.gaps.distribution.min());
  } else {
    // Over the short times that matter to a queue, the superposition of many sparse streams is nearly Poisson (the
    // Palm-Khinchin theorem).
    stream.variability = 1 + (stream.variability - 1) / std::sqrt(sender.count);
  }
  return stream;
}

Stream Stream::irregular(const std::string& reason) const {
  return {.rate = rate,
          .variability = variability,
          .non_poisson_reason = non_poisson_reason.empty() ? reason : non_poisson_reason,
          .lengths_used_at = lengths_used_at};
}

Stream Stream::split(double share, Balance balance) const {
  if (share >= 1 - 1e-12) return *this;
  const bool is_round_robin = balance == Balance::kRoundRobin;
  Stream part = is_poisson() && !is_round_robin
                    ? poisson(rate)
                    : irregular(is_round_robin ? "packets are routed by round robin" : non_poisson_reason);
  part.rate = rate * share;
  part.is_deterministic = is_deterministic && is_round_robin;
  part.lengths_used_at = lengths_used_at;
  part.variability = share * variability + (is_round_robin ? 0 : 1 - share);
  part.min_gap = batch == 1 ? min_gap : Seconds();
  part.peak = peak ? std::optional(*peak * share) : std::nullopt;
  const double turns = std::round(1 / share);
  if (part.is_poisson()) {
    if (share > 0) part.gaps = gaps->scaled(1 / share);
  } else if (is_round_robin && std::abs(turns * share - 1) < 1e-9 && batch == 1 && (is_poisson() || is_periodic())) {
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
  merged.is_deterministic = std::ranges::all_of(streams, &Stream::is_deterministic);
  for (const Stream& stream : streams) {
    merged.variability += stream.variability * (stream.rate / rate);
    merged.peak = merged.peak && stream.peak ? std::optional(*merged.peak + *stream.peak) : std::nullopt;
    if (merged.lengths_used_at.empty()) merged.lengths_used_at = stream.lengths_used_at;
    if (stream.is_poisson()) continue;
    merged.gaps.reset();
    merged.non_poisson_reason = stream.non_poisson_reason;
  }
  return merged;
}

}  // namespace linklab

#include "theory/network/stream.h"

#include <algorithm>
#include <cmath>

#include "core/text/text.h"

namespace linklab {
namespace {

Stream stream_of_bursts(const SenderSpec& sender) {
  const Arrivals& arrivals = sender.arrivals;
  const Seconds busy = arrivals.busy.mean();
  const Seconds idle = arrivals.idle.mean();
  const double packets = busy / arrivals.gaps.mean();
  const double of_busy = arrivals.busy.distribution.variability();
  const double of_idle = arrivals.idle.distribution.variability();
  // Arrivals are Poisson during the busy time, whose variance is that of an alternating renewal process.
  Stream stream{.rate = sender.rate(),
                .variability = 1 + packets * std::pow(idle / (busy + idle), 2) * (of_busy + of_idle),
                .peak = rate_of(arrivals.gaps.mean()) * sender.count,
                .non_poisson_reason = in_quotes(sender.name) + " sends in bursts"};
  // Regular bursts even out in the long run, but not within a cycle. The stations may also stay in step.
  const double in_step = of_busy + of_idle < 0.1 ? sender.count : 1;
  stream.max_variability = std::max(stream.variability, 1 + in_step * packets * (idle / (busy + idle)) * (1 + of_busy));
  stream.max_together = stream.max_variability;
  return stream;
}

Stream stream_of_gaps(const SenderSpec& sender) {
  const Distribution& gaps = sender.arrivals.gaps.distribution;
  const double variability = gaps.variability();
  Stream stream{.rate = sender.rate(),
                .variability = variability,
                .min_variability = variability,
                .max_variability = variability,
                .is_deterministic = gaps.is_constant(),
                .non_poisson_reason = "the interarrival times of " + in_quotes(sender.name) + " are not exponential"};
  // Two moments say little about short gaps, which decide the wait at light load. So these are compared with Poisson's.
  const auto short_gaps = [&](double share) { return 1 - gaps.survival(gaps.mean() * share); };
  stream.allow_variability(std::min(1.0, short_gaps(0.4) / -std::expm1(-0.4)));
  for (const double share : {0.03, 0.12, 0.3}) {
    const double at_once = 1 - std::max(1 - short_gaps(share), 1e-9) / std::exp(-share);
    stream.max_together = std::max(stream.max_together, 1 + 2 * at_once / (1 - at_once));
  }
  if (sender.count == 1 || (gaps.is_constant() && sender.start.distribution.is_constant())) {
    stream.gaps = gaps;
    stream.max_together *= stream.batch = sender.count;
    stream.min_gap = Seconds(gaps.min());
  } else if (gaps.is_constant()) {
    // The stations keep the offsets that they happened to start with, which may be as close as their starts.
    const double spread = sender.start.mean().value * std::sqrt(12 * sender.start.distribution.variability());
    stream.variability = 1 - 1 / std::sqrt(sender.count);
    stream.max_variability = 2;
    stream.max_together = 2 + sender.count * std::max(0.0, 1 - spread / gaps.mean());
  } else {
    stream.sources = sender.count;
    stream.allow_variability(1);
  }
  return stream;
}

// The senders of both streams, unless one is in both. Its two parts would then not be independent.
void add_unchanged_senders(Stream& merged, const Stream& added) {
  constexpr size_t kMaxSenders = 8;
  if (!added.unchanged_senders) merged.unchanged_senders.reset();
  for (size_t i = 0; merged.unchanged_senders && i < added.unchanged_senders->size(); ++i) {
    const SenderSpec* const sender = (*added.unchanged_senders)[i];
    merged.unchanged_senders->push_back(sender);
    if (merged.unchanged_senders->size() > kMaxSenders || std::ranges::count(*merged.unchanged_senders, sender) > 1)
      merged.unchanged_senders.reset();
  }
}

}  // namespace

Stream Stream::poisson(Rate rate) {
  return {.rate = rate,
          .gaps = Distribution::exponential(rate.value > 0 ? period_of(rate).value : 1),
          .peak = rate,
          .unchanged_senders = std::vector<const SenderSpec*>()};
}

Stream Stream::of(const SenderSpec& sender) {
  if (sender.arrivals.is_poisson()) return poisson(sender.rate());
  Stream stream = sender.arrivals.kind == Arrivals::Kind::kBursts ? stream_of_bursts(sender) : stream_of_gaps(sender);
  stream.unchanged_senders = std::vector{&sender};
  return stream;
}

Stream Stream::irregular(const std::string& reason) const {
  return {.rate = rate,
          .variability = variability,
          .min_variability = min_variability,
          .max_variability = max_variability,
          .max_together = max_together,
          .sources = sources,
          .non_poisson_reason = non_poisson_reason.empty() ? reason : non_poisson_reason,
          .lengths_used_at = lengths_used_at,
          .coupled_time_per_bit = coupled_time_per_bit};
}

void Stream::allow_variability(double value) {
  min_variability = std::min(min_variability, value);
  max_variability = std::max(max_variability, value);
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
  part.coupled_time_per_bit = coupled_time_per_bit * share;
  for (auto member : {&Stream::variability, &Stream::min_variability, &Stream::max_variability})
    part.*member = share * (this->*member) + (is_round_robin ? 0 : 1 - share);
  part.max_together = 1 + (max_together - 1) * share;
  part.unchanged_senders = is_round_robin ? std::nullopt : unchanged_senders;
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
  merged.variability = merged.min_variability = 0;
  double concentration = 0;
  double periodic = 0;
  merged.peak = Rate();
  merged.is_deterministic = std::ranges::all_of(streams, &Stream::is_deterministic);
  for (const Stream& stream : streams) {
    const double share = stream.rate / rate;
    merged.variability += stream.variability * share;
    merged.min_variability += stream.min_variability * share;
    // A sender's packets meet its own bursts, however small its share is.
    merged.max_variability = std::max(merged.max_variability, stream.max_variability);
    merged.max_together = std::max(merged.max_together, stream.max_together);
    if (stream.min_variability < 0.01) periodic += stream.max_together;
    concentration += share * share / stream.sources;
    merged.coupled_time_per_bit += stream.coupled_time_per_bit * (share * share);
    add_unchanged_senders(merged, stream);
    merged.peak = merged.peak && stream.peak ? std::optional(*merged.peak + *stream.peak) : std::nullopt;
    if (merged.lengths_used_at.empty()) merged.lengths_used_at = stream.lengths_used_at;
    if (stream.is_poisson()) continue;
    merged.gaps.reset();
    merged.non_poisson_reason = stream.non_poisson_reason;
  }
  // Periodic streams may be in step with each other.
  merged.max_together = std::max(merged.max_together, periodic);
  merged.sources = 1 / concentration;
  if (merged.is_poisson()) merged.variability = merged.min_variability = 1;
  return merged;
}

}  // namespace linklab

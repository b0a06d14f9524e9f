#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numeric>

#include "experiment/metrics/metrics.h"

namespace linklab {
namespace {

constexpr int kTailSteps = 48;
constexpr size_t kLinksWithCourse = 4;

double six_digits(double value) {
  const std::string text = fmt::format("{:.6g}", value);
  std::from_chars(text.data(), text.data() + text.size(), value);
  return value;
}

// None if the range is so narrow that they would show only a histogram's own buckets.
std::vector<Seconds> tail_times(Seconds min, Seconds max, bool is_geometric) {
  std::vector<Seconds> times;
  const Seconds spread = max - min;
  if (!std::isfinite(spread.value) || spread <= min / 32 || spread < Seconds(100 * kNanosecond)) return times;
  const Seconds first = is_geometric ? std::max(min, max / 1e6) : min;
  for (int i = 0; i < kTailSteps; ++i) {
    const double share = static_cast<double>(i) / kTailSteps;
    const Seconds time = is_geometric ? first * std::pow(max / first, share) : first + spread * share;
    // The first lies just below the least, which many packets may share.
    times.emplace_back(six_digits(i == 0 ? time.value * (1 - 2e-5) : time.value));
  }
  return times;
}

void add_measured_tail(const Histogram& values, bool is_geometric, result::Tail& tail) {
  const double count = values.count();
  if (count == 0) return;
  for (const Seconds time : tail_times(values.min(), values.max(), is_geometric)) {
    tail.add_time(time.value);
    tail.add_measured(six_digits(values.count_above(time) / count));
  }
}

result::Tail delay_tail(const Evidence& evidence) {
  result::Tail tail;
  const DelayDistribution& distribution = evidence.prediction.total.distribution;
  if (evidence.run != nullptr) {
    const Histogram delays = merged(evidence.run->meters->total().delays_from(evidence.run->steady.settled.first));
    // Even steps would pass over the body of a heavy tail.
    add_measured_tail(delays, delays.max() > delays.quantile(0.9) * 20, tail);
  } else if (distribution) {
    const Seconds scale = evidence.prediction.total.delay().value_or(Seconds());
    const Seconds min = distribution.quantile(1e-9, scale);
    const Seconds max = distribution.quantile(0.9995, scale);
    for (const Seconds time : tail_times(min < max / 1e6 ? Seconds() : min, max, false)) tail.add_time(time.value);
  }
  if (!distribution) return tail;
  for (const double time : tail.time())
    tail.add_predicted(six_digits(distribution.survival(Seconds(time * (1 + 1e-9)))));
  return tail;
}

// A short last slice would be mostly noise, so it joins the one before.
std::vector<Window> course_stretches(const RunMeters& meters) {
  std::vector<Window> stretches;
  for (size_t slice = 0; slice < meters.slices(); ++slice) {
    const Time span = meters.edge(slice + 1) - meters.edge(slice);
    if (slice > 0 && span * 2 < meters.edge(1) - meters.edge(0)) {
      stretches.back().last = slice + 1;
    } else {
      stretches.push_back({slice, slice + 1});
    }
  }
  return stretches;
}

template <class Field>
double stretch_mean(const SliceSums<Field>& sums, Window stretch, Field sum, Field weight, double factor = 1) {
  const double total = sums.total(stretch, weight);
  return total > 0 ? six_digits(factor * sums.total(stretch, sum) / total) : std::nan("");
}

void add_courses(const RunMeters& meters, result::Result& result) {
  const std::vector<Window> stretches = course_stretches(meters);
  if (stretches.size() < 2) return;
  result::Course times;
  times.set_start(to_seconds(meters.edge(0)).value);
  for (const Window stretch : stretches) times.add_time(six_digits(to_seconds(meters.edge(stretch.last)).value));

  result::Course& flow = *result.mutable_total()->mutable_course() = times;
  for (const Window stretch : stretches) {
    using enum FlowSum;
    flow.add_delay(stretch_mean(meters.total().sums, stretch, kDelay, kDelivered, kNanosecond));
    flow.add_throughput(stretch_mean(meters.total().sums, stretch, kDelivered, kSpan, 1 / kNanosecond));
  }

  std::vector<int> busiest(result.links_size());
  std::iota(busiest.begin(), busiest.end(), 0);
  std::ranges::stable_sort(busiest, std::greater<>(), [&](int link) { return result.links(link).offered_load(); });
  busiest.resize(std::min(busiest.size(), kLinksWithCourse));
  for (const int link : busiest) {
    const LinkMeter& meter = meters.links()[link];
    result::Course& course = *result.mutable_links(link)->mutable_course() = times;
    for (const Window stretch : stretches) {
      course.add_in_system(stretch_mean(meter.sums, stretch, LinkSum::kInSystem, LinkSum::kSpan));
      if (meter.is_contended) course.add_backlog(stretch_mean(meter.sums, stretch, LinkSum::kBacklog, LinkSum::kSpan));
    }
  }
}

}  // namespace

void describe_series(const Evidence& evidence, result::Result& result) {
  const result::Tail delays = delay_tail(evidence);
  if (!delays.time().empty()) *result.mutable_total()->mutable_tail() = delays;
  if (evidence.run == nullptr) return;
  add_courses(*evidence.run->meters, result);
  result::Tail errors;
  add_measured_tail(evidence.run->meters->errors(), true, errors);
  if (!errors.time().empty()) *result.mutable_fidelity()->mutable_tail() = errors;
}

}  // namespace linklab

// The curves of a result: tail distributions, and means over time (the JSON field `course`).

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numeric>

#include "experiment/metrics/metrics.h"

namespace linklab {
namespace {

constexpr int kTailSteps = 48;
constexpr size_t kMaxLinksWithTimeSeries = 4;

// The times at which a tail is evaluated. There are none if the range is so narrow that they would show only the
// histogram's buckets.
std::vector<Seconds> tail_times(Seconds min, Seconds max, bool is_geometric) {
  std::vector<Seconds> times;
  const Seconds spread = max - min;
  if (!std::isfinite(spread.value) || spread <= min / 32 || spread < Seconds(100 * kNanosecond)) return times;
  const Seconds first = is_geometric ? std::max(min, max / 1e6) : min;
  for (int i = 0; i < kTailSteps; ++i) {
    const double share = static_cast<double>(i) / kTailSteps;
    const Seconds time = is_geometric ? first * std::pow(max / first, share) : first + spread * share;
    // The first lies just below the minimum, since many packets may have exactly that delay.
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

result::Tail delay_tail(const ResultInputs& inputs) {
  result::Tail tail;
  const DelayDistribution& distribution = inputs.prediction.total.distribution;
  if (inputs.run != nullptr) {
    const Histogram delays = merged(inputs.run->meters->total().delays_from(inputs.run->steady.settled.first));
    // With a heavy tail, equal steps would skip most of the distribution.
    add_measured_tail(delays, delays.max() > delays.quantile(0.9) * 20, tail);
  } else if (distribution) {
    const Seconds scale = inputs.prediction.total.delay().value_or(Seconds());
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
std::vector<Window> time_series_windows(const RunMeters& meters) {
  std::vector<Window> windows;
  for (size_t slice = 0; slice < meters.slices(); ++slice) {
    const Time span = meters.edge(slice + 1) - meters.edge(slice);
    if (slice > 0 && span * 2 < meters.edge(1) - meters.edge(0)) {
      windows.back().last = slice + 1;
    } else {
      windows.push_back({slice, slice + 1});
    }
  }
  return windows;
}

template <class Field>
double window_mean(const SliceSums<Field>& sums, Window window, Field sum, Field weight, double factor = 1) {
  const double total = sums.total(window, weight);
  return total > 0 ? six_digits(factor * sums.total(window, sum) / total) : std::nan("");
}

void add_time_series(const RunMeters& meters, result::Result& result) {
  const std::vector<Window> windows = time_series_windows(meters);
  if (windows.size() < 2) return;
  result::Course times;
  times.set_start(to_seconds(meters.edge(0)).value);
  for (const Window window : windows) times.add_time(six_digits(to_seconds(meters.edge(window.last)).value));

  result::Course& flow = *result.mutable_total()->mutable_course() = times;
  for (const Window window : windows) {
    using enum FlowSum;
    flow.add_delay(window_mean(meters.total().sums, window, kDelay, kDelivered, kNanosecond));
    flow.add_throughput(window_mean(meters.total().sums, window, kDelivered, kSpan, 1 / kNanosecond));
  }

  std::vector<int> busiest(result.links_size());
  std::iota(busiest.begin(), busiest.end(), 0);
  std::ranges::stable_sort(busiest, std::greater<>(), [&](int link) { return result.links(link).offered_load(); });
  if (busiest.size() > kMaxLinksWithTimeSeries) busiest.resize(kMaxLinksWithTimeSeries);
  for (const int link : busiest) {
    const LinkMeter& meter = meters.links()[link];
    result::Course& course = *result.mutable_links(link)->mutable_course() = times;
    for (const Window window : windows) {
      course.add_in_system(window_mean(meter.sums, window, LinkSum::kInSystem, LinkSum::kSpan));
      if (meter.is_contended) course.add_backlog(window_mean(meter.sums, window, LinkSum::kBacklog, LinkSum::kSpan));
    }
  }
}

}  // namespace

double six_digits(double value) {
  const std::string text = fmt::format("{:.6g}", value);
  std::from_chars(text.data(), text.data() + text.size(), value);
  return value;
}

void describe_series(const ResultInputs& inputs, result::Result& result) {
  const result::Tail delays = delay_tail(inputs);
  if (!delays.time().empty()) *result.mutable_total()->mutable_tail() = delays;
  if (inputs.run == nullptr) return;
  add_time_series(*inputs.run->meters, result);
  result::Tail errors;
  add_measured_tail(inputs.run->meters->errors(), true, errors);
  if (!errors.time().empty()) *result.mutable_fidelity()->mutable_tail() = errors;
}

}  // namespace linklab

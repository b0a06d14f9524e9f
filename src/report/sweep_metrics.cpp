#include "report/sweep_metrics.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "report/metric_rows.h"

namespace linklab {
namespace {

using result::Curve;
using result::Point;

constexpr std::array kSweepMetrics = {
    SweepMetric{"availability", "Availability", Measure::kPercent, &Point::availability, &Curve::availability},
    SweepMetric{"failover", "Failover time", Measure::kTime, &Point::failover, &Curve::failover},
    SweepMetric{"false-takeovers", "False takeovers", Measure::kNumber, &Point::false_takeovers, nullptr},
    SweepMetric{"completion-time", "Completion time", Measure::kTime, &Point::completion, &Curve::completion},
    SweepMetric{"mean-delay", "Mean delay", Measure::kTime, &Point::delay, &Curve::delay},
    kSuccesses,
    SweepMetric{"undetected", "Undetected errors", Measure::kPercent, &Point::undetected, &Curve::undetected},
    SweepMetric{"loss", "Loss", Measure::kPercent, &Point::loss, &Curve::loss},
    SweepMetric{"goodput", "Goodput", Measure::kBandwidth, &Point::goodput, &Curve::goodput},
    SweepMetric{"throughput", "Throughput", Measure::kRate, &Point::throughput, &Curve::throughput},
    SweepMetric{"round-trip-time", "Round-trip time", Measure::kTime, &Point::rtt, nullptr, true},
    SweepMetric{"p99-delay", "99th percentile of delay", Measure::kTime, &Point::delay_p99, &Curve::delay_p99, true},
    SweepMetric{"utilization", "Utilization", Measure::kPercent, &Point::utilization, &Curve::utilization, true},
    SweepMetric{"datagrams", "Datagrams per message", Measure::kNumber, &Point::datagrams_per_message,
                &Curve::datagrams_per_message, true}};

// Returns true if the largest value exceeds the smallest by more than the given fraction.
template <class ValueOf>
bool varies(const result::Runs& sweep, double fraction, ValueOf value_of) {
  double min = INFINITY;
  double max = 0;
  for (const Point& point : sweep.points()) {
    min = std::fmin(min, value_of(point));
    max = std::fmax(max, value_of(point));
  }
  return max > min * (1 + fraction);
}

bool applies(const SweepMetric& candidate, const result::Runs& sweep) {
  const auto any = [&](auto test) { return std::ranges::any_of(sweep.points(), test); };
  if (candidate.metric == &Point::availability)
    return any(
        [](const Point& point) { return point.availability().has_measured() && point.availability().measured() < 1; });
  if (candidate.metric == &Point::undetected)
    return any([](const Point& point) { return point.undetected().measured() > 0; });
  // If all packets have the same size, goodput only repeats the throughput. Under TCP, goodput is the one to show.
  if (any([](const Point& point) { return point.has_rtt(); }) &&
      (candidate.metric == &Point::goodput || candidate.metric == &Point::throughput))
    return candidate.metric == &Point::goodput;
  const auto size = [](const Point& point) { return point.goodput().measured() / point.throughput().measured(); };
  if (candidate.metric == &Point::goodput && !varies(sweep, 0.1, size)) return false;
  return any([&](const Point& point) { return is_nonzero((point.*candidate.metric)()); });
}

int rank_of(const SweepMetric& candidate, const result::Runs& sweep) {
  const auto theory = [&](const Point& point) {
    return (point.*candidate.metric)().has_predicted() ? (point.*candidate.metric)().predicted() : NAN;
  };
  const auto measured = [&](const Point& point) {
    return (point.*candidate.metric)().has_measured() ? (point.*candidate.metric)().measured() : NAN;
  };
  if (candidate.is_minor) return 3;
  const auto predicted =
      std::ranges::count_if(sweep.points(), [&](const Point& point) { return !std::isnan(theory(point)); });
  if (2 * predicted > sweep.points_size() && varies(sweep, 1e-3, theory)) return 0;
  return varies(sweep, 0.2, measured) ? 1 : 2;
}

}  // namespace

std::vector<SweepMetric> ranked_metrics(const result::Runs& sweep) {
  std::vector<SweepMetric> metrics;
  for (int rank = 0; rank <= 3; ++rank) {
    std::ranges::copy_if(kSweepMetrics, std::back_inserter(metrics), [&](const SweepMetric& candidate) {
      return rank_of(candidate, sweep) == rank && applies(candidate, sweep);
    });
  }
  return metrics;
}

}  // namespace linklab

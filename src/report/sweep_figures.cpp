#include "report/sweep_figures.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "report/figure_rows.h"

namespace linklab {
namespace {

using result::Curve;
using result::Point;

constexpr std::array kSweepFigures = {
    SweepFigure{"availability", "Availability", Measure::kPercent, &Point::availability, &Curve::availability},
    SweepFigure{"failover", "Failover time", Measure::kTime, &Point::failover, &Curve::failover},
    SweepFigure{"false-takeovers", "False takeovers", Measure::kNumber, &Point::false_takeovers, nullptr},
    SweepFigure{"mean-delay", "Mean delay", Measure::kTime, &Point::delay, &Curve::delay},
    kSuccesses,
    SweepFigure{"undetected", "Undetected errors", Measure::kPercent, &Point::undetected, &Curve::undetected},
    SweepFigure{"loss", "Loss", Measure::kPercent, &Point::loss, &Curve::loss},
    SweepFigure{"goodput", "Goodput", Measure::kBandwidth, &Point::goodput, &Curve::goodput},
    SweepFigure{"throughput", "Throughput", Measure::kRate, &Point::throughput, &Curve::throughput},
    SweepFigure{"p99-delay", "99th percentile of delay", Measure::kTime, &Point::delay_p99, &Curve::delay_p99, true},
    SweepFigure{"utilization", "Utilization", Measure::kPercent, &Point::utilization, &Curve::utilization, true},
    SweepFigure{"datagrams", "Datagrams for each message", Measure::kNumber, &Point::datagrams_per_message,
                &Curve::datagrams_per_message, true}};

// Whether the value differs by more than that share from one point to another.
template <class ValueOf>
bool varies(const result::Runs& sweep, double share, ValueOf value_of) {
  double least = INFINITY;
  double most = 0;
  for (const Point& point : sweep.points()) {
    least = std::fmin(least, value_of(point));
    most = std::fmax(most, value_of(point));
  }
  return most > least * (1 + share);
}

bool applies(const SweepFigure& followed, const result::Runs& sweep) {
  const auto any = [&](auto test) { return std::ranges::any_of(sweep.points(), test); };
  if (followed.figure == &Point::availability)
    return any(
        [](const Point& point) { return point.availability().has_measured() && point.availability().measured() < 1; });
  if (followed.figure == &Point::undetected)
    return any([](const Point& point) { return point.undetected().measured() > 0; });
  // With packets of one size it would repeat the throughput.
  const auto size = [](const Point& point) { return point.goodput().measured() / point.throughput().measured(); };
  if (followed.figure == &Point::goodput && !varies(sweep, 0.1, size)) return false;
  return any([&](const Point& point) { return is_nonzero((point.*followed.figure)()); });
}

int rank_of(const SweepFigure& followed, const result::Runs& sweep) {
  const auto theory = [&](const Point& point) {
    return (point.*followed.figure)().has_predicted() ? (point.*followed.figure)().predicted() : NAN;
  };
  const auto measured = [&](const Point& point) {
    return (point.*followed.figure)().has_measured() ? (point.*followed.figure)().measured() : NAN;
  };
  if (followed.is_minor) return 3;
  const auto predicted =
      std::ranges::count_if(sweep.points(), [&](const Point& point) { return !std::isnan(theory(point)); });
  if (2 * predicted > sweep.points_size() && varies(sweep, 1e-3, theory)) return 0;
  return varies(sweep, 0.2, measured) ? 1 : 2;
}

}  // namespace

std::vector<SweepFigure> telling_figures(const result::Runs& sweep) {
  std::vector<SweepFigure> figures;
  for (int rank = 0; rank <= 3; ++rank) {
    std::ranges::copy_if(kSweepFigures, std::back_inserter(figures), [&](const SweepFigure& followed) {
      return rank_of(followed, sweep) == rank && applies(followed, sweep);
    });
  }
  return figures;
}

}  // namespace linklab

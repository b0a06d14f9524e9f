#include "stats/estimation/paired.h"

#include <algorithm>
#include <cmath>

#include "maths/special.h"

namespace linklab {
namespace {

// The contribution of each interval between shared edges to the deviation of the overall ratio.
std::vector<double> influences(const SlicedRatio& series, const std::vector<Time>& shared) {
  std::vector<Ratio> parts(shared.size() - 1);
  Ratio total;
  for (size_t i = 0; i < series.slices.size(); ++i) {
    const size_t part = std::ranges::upper_bound(shared, series.edges[i]) - shared.begin() - 1;
    if (part >= parts.size()) continue;
    for (Ratio* sum : {&parts[part], &total})
      *sum = {sum->sum + series.slices[i].sum, sum->weight + series.slices[i].weight};
  }
  std::vector<double> pulls(parts.size());
  for (size_t i = 0; i < parts.size() && total.weight > 0; ++i) {
    pulls[i] = (parts[i].sum - total.sum / total.weight * parts[i].weight) / total.weight;
  }
  return pulls;
}

}  // namespace

std::optional<Estimate> estimate_difference(const SlicedRatio& first, const SlicedRatio& second) {
  const std::optional<Estimate> a = estimate_ratio(first.slices);
  const std::optional<Estimate> b = estimate_ratio(second.slices);
  if (!a || !b) return std::nullopt;
  Estimate difference{.value = a->value - b->value};
  if (!a->has_interval() || !b->has_interval()) return difference;

  std::vector<Time> shared;
  std::ranges::set_intersection(first.edges, second.edges, std::back_inserter(shared));
  const Time longer = std::max(first.edges.back() - first.edges.front(), second.edges.back() - second.edges.front());
  constexpr size_t kMinShared = 20;
  if (shared.size() > kMinShared && shared.back() - shared.front() > longer / 2) {
    const std::vector<double> of_first = influences(first, shared);
    const std::vector<double> of_second = influences(second, shared);
    std::vector<Ratio> pairs(of_first.size());
    for (size_t i = 0; i < pairs.size(); ++i) {
      pairs[i] = {difference.value + (of_first[i] - of_second[i]) * static_cast<double>(pairs.size()), 1};
    }
    return estimate_ratio(pairs);
  }
  difference.standard_error = std::hypot(a->standard_error, b->standard_error);
  difference.degrees = std::min(a->degrees, b->degrees);
  const double half_width = student_critical(difference.degrees, 0.05) * difference.standard_error;
  difference.low = difference.value - half_width;
  difference.high = difference.value + half_width;
  return difference;
}

}  // namespace linklab

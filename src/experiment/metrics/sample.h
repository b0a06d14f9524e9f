#pragma once

#include <algorithm>
#include <cmath>

#include "maths/special.h"
#include "result.pb.h"

namespace linklab {

// Accumulates independent, non-negative values, one from each replication.
struct Sample {
  double count = 0;
  double sum = 0;
  double squares = 0;

  void add(double value) { *this = {count + 1, sum + value, squares + value * value}; }

  // Sets the metric to the mean, with a 95% Student's t interval if there are at least two values.
  void describe(result::Metric& metric) const {
    const double mean = sum / count;
    metric.set_measured(mean);
    if (count < 2) return;
    const double half_width =
        student_critical(count - 1, 0.05) * std::sqrt(std::max(0.0, squares - sum * mean) / (count - 1) / count);
    metric.set_low(std::max(0.0, mean - half_width));
    metric.set_high(mean + half_width);
  }
};

}  // namespace linklab

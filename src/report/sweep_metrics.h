#pragma once

#include <vector>

#include "report/metric_text.h"

namespace linklab {

// A figure that a sweep follows, as it is measured and as theory's curves have it.
struct SweepMetric {
  const char* name;
  const char* title;
  Measure measure;
  const result::Metric& (result::Point::*metric)() const;
  const google::protobuf::RepeatedField<double>& (result::Curve::*curve)() const;
  // It goes in no table, and leads no page.
  bool is_minor = false;
};

inline constexpr SweepMetric kSuccesses = {"successes", "Throughput S", Measure::kNumber, &result::Point::successes,
                                           &result::Curve::successes};

// Those that apply, the most telling first: what varies and has a theory, then what only varies, then the rest.
std::vector<SweepMetric> telling_metrics(const result::Runs& sweep);

}  // namespace linklab

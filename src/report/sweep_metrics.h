#pragma once

#include <vector>

#include "report/metric_text.h"

// Lists the metrics that a sweep can show, and ranks them, so that tables and charts lead with the one that the axes
// affect.
namespace linklab {

// Names a metric, with its accessors in a measured point and in a predicted curve. `curve` is null if there is no
// prediction.
struct SweepMetric {
  const char* name;
  const char* title;
  Measure measure;
  const result::Metric& (result::Point::*metric)() const;
  const google::protobuf::RepeatedField<double>& (result::Curve::*curve)() const;
  // A minor metric is charted last, and is left out of tables.
  bool is_minor = false;
};

inline constexpr SweepMetric kSuccesses = {"successes", "Throughput S", Measure::kNumber, &result::Point::successes,
                                           &result::Curve::successes};

// Returns the metrics that apply, most informative first: those that vary and have a prediction, then those that only
// vary, then the rest.
std::vector<SweepMetric> ranked_metrics(const result::Runs& sweep);

}  // namespace linklab

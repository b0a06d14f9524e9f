#pragma once

#include <string>

#include "core/text/text.h"
#include "result.pb.h"

namespace linklab {

enum class Measure { kTime, kRate, kBandwidth, kSize, kPercent, kNumber };

// A figure's numbers in one unit, and with no more digits than its interval supports.
struct MetricText {
  std::string measured;
  // "± 0.12", or empty.
  std::string spread;
  // Starts with "≈" if it is approximate.
  std::string predicted;
  std::string unit;

  // "4.91 ± 0.12 ms".
  std::string measured_with_unit() const;
  std::string predicted_with_unit() const;
};

MetricText show_metric(const result::Metric& metric, Measure measure);
MetricText show_metric(const result::Metric& metric, DisplayUnit unit);
DisplayUnit unit_for(Measure measure, double size);

// "no model" for "no_model".
std::string verdict_words(std::string verdict);

}  // namespace linklab

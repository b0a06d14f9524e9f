#pragma once

#include <string>
#include <vector>

#include "report/metric_text.h"
#include "result.pb.h"

// What the terminal and the page both list of a result.
namespace linklab {

inline constexpr size_t kMaxListed = 8;

// A row with no figure is a line of text. A label that starts with spaces belongs to the row above.
struct MetricRow {
  std::string label;
  const result::Metric* metric = nullptr;
  Measure measure = Measure::kNumber;
};

// The figures that apply. They point into the result.
std::vector<MetricRow> metric_rows(const result::Result& result);

// All in their own order if there are no more than `max`, or else those that rank highest.
std::vector<const result::Link*> busiest_links(const result::Result& result, size_t max);
std::vector<const result::Flow*> slowest_senders(const result::Result& result, size_t max);

inline bool is_nonzero(const result::Metric& metric) { return metric.measured() > 0 || metric.predicted() > 0; }
// What a link under contention counts its attempts in: "slot" or "packet time".
std::string contention_period(const result::Link& link);

}  // namespace linklab

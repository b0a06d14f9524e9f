#include "report/metric_text.h"

#include "support/support.h"

namespace linklab {
namespace {

result::Metric metric_of(double measured, double low, double high, double predicted = 0) {
  result::Metric metric;
  metric.set_measured(measured);
  metric.set_low(low);
  metric.set_high(high);
  metric.set_predicted(predicted);
  metric.set_verdict("agrees");
  return metric;
}

TEST(MetricText, ASkewedIntervalIsShownByItsEnds) {
  EXPECT_EQ(show_metric(metric_of(4.33e-3, 3.9e-3, 5.1e-3), Measure::kTime).measured_with_unit(),
            "4.33 (3.90 to 5.10) ms");
  // The longer side is shown, so that the printed range holds the whole interval.
  result::Metric even = metric_of(4.33e-3, 3.75e-3, 4.95e-3);
  EXPECT_EQ(show_metric(even, Measure::kTime).measured_with_unit(), "4.33 ± 0.62 ms");
  EXPECT_EQ(show_metric(even, Measure::kTime).interval, "3.75 to 4.95");
  even.set_unreliable(true);
  EXPECT_EQ(show_metric(even, Measure::kTime).measured_with_unit(), "4.33 ± 0.62 ms ?");
}

TEST(MetricText, AgreementOutsideTheIntervalIsMarked) {
  EXPECT_EQ(marked_verdict(metric_of(4.33, 3.75, 4.95, 5)), "agrees *");
  EXPECT_EQ(marked_verdict(metric_of(4.33, 3.75, 5.05, 5)), "agrees");
}

}  // namespace
}  // namespace linklab

#include <cmath>

#include "report/html/page.h"
#include "support/support.h"
#include "support/synthetic_sweep.h"

namespace linklab {
namespace {

TEST(ReportData, LargeResultsAreTruncatedWithANote) {
  result::Result run = simulate("mm1", {"duration=1s"});
  for (int i = 1; i < 1000; ++i) {
    *run.add_links() = run.links(0);
    run.add_nodes()->set_name(std::to_string(i));
  }
  const std::string html = html_page(std::vector<Document>{run, sweep_of_squares(10'000)});
  EXPECT_LT(html.size(), 1'000'000U);
  EXPECT_THAT(html, AllOf(HasSubstr("busiest 20 of 1,000 links"), HasSubstr("first 24 of 1,002 nodes"),
                          HasSubstr("first 200 of 10,000 points"), HasSubstr("10,000 values, of which 400 are drawn")));
}

TEST(ReportData, TailAndTimeSeriesMatchTheRun) {
  const result::Result run = simulate("mm1", {"load=0.5", "duration=100s"});
  const result::Tail& tail = run.total().tail();
  ASSERT_GT(tail.time_size(), 10);
  for (int i = 0; i < 10; ++i) {
    EXPECT_TRUE(is_near(tail.predicted(i), std::exp(-500 * tail.time(i)), 1e-4));
    EXPECT_NEAR(tail.measured(i), tail.predicted(i), 0.02);
  }
  const result::Course& course = run.total().course();
  double delivered = 0;
  for (int i = 0; i < course.time_size(); ++i)
    delivered += course.throughput(i) * (course.time(i) - (i > 0 ? course.time(i - 1) : course.start()));
  EXPECT_TRUE(is_near(delivered, static_cast<double>(run.total().delivered()), 1e-3));
  EXPECT_THAT(run.nodes(0).facts(), ElementsAre("Poisson 500/s", "exponential 250 B"));
  EXPECT_THAT(run.nodes(1).to(), ElementsAre("sink"));
}

TEST(ReportData, QueueTimeSeriesIsTheSameOnBothClocks) {
  const Scenario scenario = load("aloha", {"duration=200ms"});
  const result::Course course = run_scenario(scenario, {}).links(0).course();
  EXPECT_GT(course.backlog_size(), 10);
  EXPECT_EQ(run_scenario(scenario, {.clock = Clock::kReal, .ends_on_time = false}).links(0).course().DebugString(),
            course.DebugString());
}

}  // namespace
}  // namespace linklab

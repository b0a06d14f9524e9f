#include <cmath>
#include <string>
#include <vector>

#include "support/support.h"

namespace linklab {
namespace {

TEST(QueueDisciplines, MeansFollowTheirFormulas) {
  const auto under = [](const std::string& discipline) {
    return simulate("priority", {"packets=1e6", "line.discipline=" + discipline});
  };
  const result::Result polite = under("priority");
  EXPECT_TRUE(both_give(polite.senders(0).delay(), 0.001 + 0.0007 / 0.8));
  EXPECT_TRUE(both_give(polite.senders(1).delay(), 0.001 + 0.0007 / (0.8 * 0.3)));
  EXPECT_TRUE(both_give(under("preemptive_priority").senders(0).delay(), 0.00125));
  const result::Flow lifo = under("lifo").total();
  EXPECT_TRUE(both_give(lifo.delay(), 0.001 / 0.3));
  EXPECT_GT(lifo.delay_p99().measured(), 1.5 * std::log(100) * 0.001 / 0.3);
  EXPECT_TRUE(both_give(simulate("md1", {"packets=1e6", "line.discipline=processor_sharing"}).total().delay(), 0.005));
  const result::Result overloaded = simulate("priority", {"duration=500s", "bulk.arrivals.poisson=900/s"});
  EXPECT_TRUE(both_give(overloaded.senders(0).delay(), 0.001 + 0.001 / 0.8));
  EXPECT_FALSE(overloaded.senders(1).delay().has_predicted());
}

TEST(QueueDisciplines, RoundRobinSharesBitsAndNotPackets) {
  const result::Result result = simulate(R"(
senders: [{name: small, arrivals: 500us, size: 100B, to: line}, {name: large, arrivals: 4ms, size: 1000B, to: line}]
links: [{name: line, bandwidth: 2Mbit/s, discipline: drr, quantum: 30B, to: sink}]
receivers: [{name: sink}])");
  ASSERT_EQ(result.senders_size(), 2);
  for (const result::Flow& flow : result.senders()) EXPECT_TRUE(is_near(flow.goodput().measured(), 1e6, 0.01));
}

// Packet k arrives at k/2 ms and would start at (k - 1/2) ms. The eleventh is the first to wait 5 ms, so the first drop
// is 100 ms after its start, at 110.5 ms; the next ones follow after 100 ms and 100/sqrt(2) ms.
TEST(QueueDisciplines, CodelDropsAtTheTimesOfTheRfc) {
  std::vector<int> dropped;
  for (const TraceRow& row : run_traced(load("codel", {"source.arrivals=500us", "duration=300ms"})).rows) {
    if (row.outcome == "aqm") dropped.push_back(row.sequence);
  }
  EXPECT_THAT(dropped, ElementsAre(110, 211, 283));
}

}  // namespace
}  // namespace linklab

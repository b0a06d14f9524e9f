#include <fmt/format.h>

#include <deque>

#include "core/random/random.h"
#include "support/data_file_fixture.h"
#include "support/support.h"

namespace linklab {
namespace {

using TraceLink = DataFileTest;

TEST_F(TraceLink, PacketsShareOrSpanDeliveryOpportunities) {
  // Each packet is charged 4 bytes more, and an opportunity holds 1,504. They are at 2, 2, 5, 7, 7, 10, 12, 12, 15 ms.
  const std::string packets = "0,1000\n0,1000\n0,1000\n0,1\n0.006,0\n0.008,4000\n0.0121,100\n86400.0001,1\n";
  EXPECT_THAT(deliveries(replay(packets), trace("2\n2\n5\n")),
              ElementsAre(2000, 2000, 5000, 5000, 7000, 12000, 15000, 86'400'002'000));
  EXPECT_THAT(deliveries(replay("0.001,1500\n0.001,1500\n0.001,1500\n"), trace("0\r\n\r\n1\r\n")),
              ElementsAre(2000, 2000, 3000));
}

TEST_F(TraceLink, HonoursOtherLinkKeys) {
  const std::string burst = replay("0,1500\n0,1500\n0,1500\n");
  const std::string link = trace("1");
  EXPECT_THAT(deliveries(burst, link + ", buffer: 1, propagation: 10ms"), ElementsAre(11000, 12000, -1));
  EXPECT_THAT(deliveries(burst, link + ", discipline: lifo"), ElementsAre(1000, 3000, 2000));
  EXPECT_THAT(deliveries(burst, link + ", netem: delay 5ms limit 1"), ElementsAre(6000, -1, -1));
  EXPECT_THAT(deliveries(burst, link + ", loss: 100%"), ElementsAre(-1, -1, -1));
  const auto codel = simulate(one_link("arrivals: 0.9ms, size: 1500B", link + ", discipline: codel"), {"duration=2s"});
  EXPECT_GT(codel.total().dropped().aqm(), 0);
}

TEST_F(TraceLink, TakesNetemsOverheadButNotItsDefaultLimit) {
  const std::string link = trace("1");
  EXPECT_THAT(deliveries(replay("0,1500\n0,1500\n"), link + ", netem: rate 0 32"), ElementsAre(2000, 3000));
  const auto burst = simulate(one_link("arrivals: 1us, size: 1500B", link + ", netem: delay 20ms"), {"packets=3000"});
  EXPECT_EQ(burst.total().delivered(), 3000U);
}

TEST_F(TraceLink, MatchesAReferenceImplementation) {
  Random random(1, "traces", "link");
  for (int round = 0; round < 40; ++round) {
    std::vector<int64_t> chances(1 + random.below(6));
    int64_t period = 0;
    std::string lines;
    for (int64_t& chance : chances) {
      chance = period += 1000 * (random.below(3) + (&chance == &chances.back() && period == 0 ? 1 : 0));
      lines += fmt::format("{}\n", chance / 1000);
    }
    std::deque<std::pair<int64_t, int64_t>> waiting;
    std::string rows;
    for (int64_t micros = 0; waiting.size() < 30; micros += 500 * random.below(8)) {
      waiting.emplace_back(micros, 250 * random.below(16));
      rows += fmt::format("{}us,{}\n", micros, waiting.back().second);
      waiting.back().second += 4;
    }
    std::vector<int64_t> expected;
    for (size_t i = 0; !waiting.empty(); ++i) {
      const int64_t now = chances[i % chances.size()] + period * static_cast<int64_t>(i / chances.size());
      for (int64_t left = 1504; !waiting.empty() && waiting.front().first < now; waiting.pop_front()) {
        left -= waiting.front().second;
        waiting.front().second = -left;
        if (left < 0) break;
        expected.push_back(now);
      }
    }
    EXPECT_EQ(deliveries(replay(rows), trace(lines)), expected) << lines << rows;
  }
}

TEST_F(TraceLink, TheoryUsesOnlyTheMeanRate) {
  const std::string text = one_link("arrivals: {poisson: 1/s}, size: {exponential: 900B}", trace("0\n0\n1\n4\n"));
  EXPECT_THAT(load(text, {"load=0.5"}).notices, ElementsAre(HasSubstr("12 Mbit/s")));
  const auto run = simulate(text, {"load=0.5", "duration=4s"});
  EXPECT_EQ(run.verdict(), "no_model");
  EXPECT_THAT(run.links(0).note(), HasSubstr("12 Mbit/s"));
  EXPECT_TRUE(is_near(run.total().throughput().measured(), 6e6 / 7200, 0.1));
  EXPECT_TRUE(run.links(0).littles_law().holds());
  EXPECT_TRUE(run.links(0).utilization_law().holds());
  EXPECT_EQ(foretell(text, {"load=1.1"}).verdict(), "unstable");
  EXPECT_NE(foretell(text, {"load=1.1", "line.buffer=10"}).verdict(), "unstable");
}

TEST_F(TraceLink, BothClocksAgree) {
  const std::string link = trace("0\n1\n1\n7\n");
  expect_clocks_agree(one_link("arrivals: {poisson: 900/s}, size: {exponential: 900B}", link + ", buffer: 5"),
                      {"duration=100ms"});
  expect_clocks_agree(one_link(replay("0,0\n0,4000\n0.02,60\n") + ", count: 3, crc: CRC-32", link), {"packets=100"});
}

}  // namespace
}  // namespace linklab

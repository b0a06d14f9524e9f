#include <fmt/format.h>

#include "support/support.h"

namespace linklab {
namespace {

std::string polled(const std::string& keys, const std::string& rate = "150/s") {
  return one_link("count: 4, arrivals: {poisson: " + rate + "}, size: 125B",
                  "bandwidth: 1Mbit/s, access: polling, " + keys);
}

// The waits are worked by hand from Bertsekas and Gallager, Data Networks, section 3.5.2, for a load of 0.6 and packets
// of 1 ms. The last case idles for so long that the server's position is drawn anew.
TEST(Polling, HasTheMeanDelaysOfTheTextbook) {
  for (const auto& [scenario, delay] : std::vector<std::pair<std::string, double>>{
           {polled("switchover: 0s"), 1 + 0.75},
           {polled("switchover: 100us"), 1 + 0.75 + 0.425},
           {polled("polling: gated, switchover: 100us"), 1 + 0.75 + 0.575},
           {polled("polling: limited, switchover: 100us"), 1 + 1.06 / 0.68},
           {polled("polling: gated, switchover: {exponential: 400us}"), 1 + 0.75 + 2.3 + 0.2},
           {polled("polling: limited, switchover: {exponential: 100us}"), 1 + 1.1 / 0.68},
           {polled("switchover: {exponential: 1ms}", "0.025/s"), 1 + 4.0 / 2 / 0.9999 + 0.5}}) {
    const result::Metric measured =
        simulate(scenario, {delay > 3.4 && delay < 3.6 ? "packets=20000" : "packets=200000"}).total().delay();
    EXPECT_NEAR(measured.predicted() * 1000, delay, 1e-4) << scenario;
    EXPECT_NEAR(measured.measured() * 1000, delay, 0.02 * delay) << scenario;
  }
}

// The wait is that of M/D/1, 0.75 ms, and the mean rest of a vacation, E[V²] / (2 E[V]).
TEST(Vacations, AddTheirMeanRestToTheWait) {
  for (const auto& [vacation, rest] : std::vector<std::pair<std::string, double>>{
           {"2ms", 1}, {"{exponential: 2ms}", 2}, {"{uniform: [0s, 3ms]}", 1}}) {
    const result::Result run = simulate(
        one_link("count: 3, arrivals: {poisson: 200/s}, size: 125B", "bandwidth: 1Mbit/s, vacation: " + vacation),
        {"packets=200000"});
    EXPECT_NEAR(run.total().delay().predicted() * 1000, 1.75 + rest, 1e-9) << vacation;
    EXPECT_NEAR(run.total().delay().measured() * 1000, 1.75 + rest, 0.06) << vacation;
    EXPECT_EQ(run.links(0).model(), "M/D/1 with vacations");
  }
  EXPECT_THAT(refusal(one_link("arrivals: 1ms", "bandwidth: 1Mbit/s, vacation: 1ms, servers: 2")),
              HasSubstr("one FIFO server"));
}

TEST(Polling, OfOnePacketAtATimeIsOverloadedByItsSwitchovers) {
  const result::Result run = simulate(polled("polling: limited, switchover: 1ms"));
  EXPECT_EQ(run.verdict(), "unstable");
  EXPECT_NEAR(run.total().throughput().measured(), 500, 5);
  EXPECT_NE(simulate(polled("switchover: 1ms")).verdict(), "unstable");
}

}  // namespace
}  // namespace linklab

#include <fmt/format.h>

#include "support/support.h"

namespace linklab {
namespace {

std::string path_with(const std::string& link, const std::string& sender) {
  return fmt::format(
      "hosts: [a, b]\nlinks: [{{name: line, between: [a, b], {}}}]\nsenders: [{{name: flow, from: a, to: b, {}}}]\n",
      link, sender);
}

// The link carries 1,448 bytes of payload in each 1,500.
TEST(Tcp, EachAlgorithmFillsALinkWithEnoughBuffer) {
  for (const std::string algorithm : {"reno", "cubic", "bbr"}) {
    const auto run = simulate(
        path_with("bandwidth: 10Mbit/s, propagation: 20ms, buffer: 40", "arrivals: saturated, tcp: " + algorithm),
        {"duration=60s"});
    EXPECT_TRUE(is_near(run.total().goodput().measured(), 1e7 * 1448 / 1500, 0.03)) << algorithm;
    EXPECT_EQ(run.verdict(), "approximate");
    // BBR keeps the queue short, and the others keep it about half full or more.
    EXPECT_EQ(run.links(0).wait().measured() < 0.015, algorithm == "bbr") << algorithm;
  }
}

// A round takes 50 ms, two transmissions of 12 µs and that of an acknowledgement.
TEST(Tcp, TheReceiveWindowLimitsTheGoodputExactly) {
  const auto run =
      simulate(path_with("bandwidth: 1Gbit/s, propagation: 25ms", "arrivals: saturated, tcp: {receive_window: 28960B}"),
               {"duration=200s"});
  EXPECT_TRUE(both_give(run.total().goodput(), 28'960 * 8 / 0.050024416, 0.002));
  EXPECT_EQ(run.verdict(), "agrees");
  EXPECT_TRUE(is_near(run.total().rtt().measured(), 0.05, 0.001));
}

// Mathis's law gives 1.22 / √0.001 = 38.7 segments in each round trip, and RFC 9438's table gives CUBIC 187 at 0.01%.
TEST(Tcp, RandomLossGivesTheSquareRootLawAndCubicsResponse) {
  const auto window = [](const std::string& algorithm, const std::string& loss) {
    const auto run = simulate(path_with("bandwidth: 10Gbit/s, propagation: 50ms, reverse: {loss: 0}, loss: " + loss,
                                        "arrivals: saturated, tcp: " + algorithm),
                              {"packets=1e6"});
    return std::pair(run.total().throughput().measured() / 10, run.total().throughput().predicted() / 10);
  };
  const auto [reno, reno_theory] = window("reno", "0.1%");
  EXPECT_TRUE(is_near(reno, 38.7, 0.1));
  EXPECT_TRUE(is_near(reno_theory, 38.7, 0.01));
  const auto [cubic, cubic_theory] = window("cubic", "0.01%");
  EXPECT_TRUE(is_near(cubic, 187, 0.35));
  EXPECT_TRUE(is_near(cubic_theory, 187, 0.005));
}

// After the handshake, rounds carry 10, 20 and 40 segments. The last needs only half a round trip.
TEST(Tcp, SlowStartTakesARoundTripForEachDoubling) {
  for (const auto& [segments, round_trips] :
       {std::pair(1, 1.5), {10, 1.5}, {11, 2.5}, {30, 2.5}, {31, 3.5}, {70, 3.5}, {71, 4.5}}) {
    const auto run = simulate(path_with("bandwidth: 10Gbit/s, propagation: 50ms",
                                        fmt::format("arrivals: once, message: {}B, tcp: reno", segments * 1448)));
    EXPECT_TRUE(is_near(run.total().completion().measured(), round_trips / 10, 0.001)) << segments;
    EXPECT_TRUE(is_near(run.total().completion().predicted(), round_trips / 10, 0.001)) << segments;
    EXPECT_EQ(run.verdict(), segments <= 10 ? "agrees" : "approximate") << segments;
    EXPECT_TRUE(run.complete());
  }
}

TEST(Tcp, MarksTakeThePlaceOfDrops) {
  for (const std::string discipline :
       {"codel", "fq_codel", "pie", "red, min_threshold: 10, queue_weight: 0.02, gentle: true"}) {
    const auto run = simulate(path_with("bandwidth: 10Mbit/s, propagation: 20ms, ecn: true, discipline: " + discipline,
                                        "arrivals: saturated, count: 3, tcp: {ecn: true}"),
                              {"duration=60s"});
    EXPECT_GT(run.total().marked(), 100U) << discipline;
    EXPECT_LT(run.total().retransmissions(), run.total().marked() / 4) << discipline;
    EXPECT_LT(run.links(0).wait().measured(), 0.02) << discipline;
    EXPECT_GT(run.links(0).utilization().measured(), 0.9) << discipline;
  }
}

TEST(Tcp, FairQueueingEvensOutRoundTripTimes) {
  const auto ratio = [](const Settings& settings) {
    const auto run = simulate("rtt-unfairness", settings);
    return run.senders(0).goodput().measured() / run.senders(1).goodput().measured();
  };
  EXPECT_GT(ratio({"duration=100s"}), 2.5);
  EXPECT_TRUE(is_near(ratio({"duration=100s", "bottleneck.discipline=drr", "bottleneck.buffer=200"}), 1, 0.05));
  EXPECT_TRUE(is_near(
      ratio({"duration=100s", "bottleneck.discipline=drr", "bottleneck.buffer=200", "from_near.weight=3"}), 3, 0.05));
}

TEST(Tcp, AcknowledgementsHaveStationsOfTheirOwnOnSharedLinks) {
  for (const std::string access : {"fdm", "tdm", "slotted_aloha", "aloha", "tree", "csma"}) {
    for (const std::string protocol :
         {"tcp: {ack_route: [line]}",
          "size: 1448B, arq: {protocol: selective_repeat, timeout: 1s, ack_route: [line]}"}) {
      const auto run = simulate(one_link("arrivals: once, count: 2, message: 50kB, " + protocol,
                                         "bandwidth: 10Mbit/s, propagation: 10us, access: " + access));
      EXPECT_EQ(run.total().completed_messages(), 2U) << access << protocol;
    }
  }
}

std::string random_path(Random& random) {
  const auto some = [&](const std::vector<std::string>& choices) {
    return random.chance(0.4) ? ", " + pick(random, choices) : "";
  };
  std::string link =
      "bandwidth: 20Mbit/s, propagation: " + pick(random, {"200us", "2ms", "{uniform: [0s, 2ms]}, reorder: true"});
  link += some({"loss: 2%", "loss: 15%", "loss: {mean: 5%, burst: 2}", "bit_error_rate: 1e-5", "duplicate: 10%"});
  link += some({"buffer: 1", "buffer: 8", "buffer: 10kB"});
  link += some({"discipline: lifo", "discipline: fq_codel, ecn: true, target: 1ms, interval: 5ms",
                "discipline: red, ecn: true, queue_weight: 0.5", "discipline: pie, max_burst: 0s", "servers: 2",
                "shape: {rate: 5Mbit/s, burst: 4kB}", "police: {rate: 5Mbit/s, burst: 9kB}"});
  link += some({"netem: slot 1ms 2ms packets 4", "netem: loss 5% ecn"});
  const std::string tcp = "congestion: " + pick(random, {"reno", "cubic", "bbr"}) + some({"ecn: true"}) +
                          some({"receive_window: 3kB", "receive_window: 20kB"}) +
                          some({"initial_window: 1", "mss: 500B"});
  return fmt::format("seed: {}\n", random.below(1000)) +
         path_with(link, "arrivals: once, count: 3, message: {uniform: [1B, 100kB]}, tcp: {" + tcp + "}");
}

TEST(Tcp, DeliversEveryMessageOnceAndInOrderWhateverTheLinksDo) {
  Random random(1, "", "paths");
  for (int round = 0; round < rounds(400); ++round) {
    const std::string text = random_path(random);
    const TracedRun run = run_traced(load(text));
    EXPECT_EQ(run.result.total().completed_messages(), 3U) << text;
    EXPECT_TRUE(run.result.complete()) << text;
    EXPECT_NE(run.result.verdict(), "differs") << text;
    std::map<std::pair<int, int>, int64_t> due;
    for (const TraceRow& row : run.rows)
      ASSERT_TRUE(row.outcome == "delivered" && due.try_emplace({row.station, row.sequence}, row.due).second) << text;
    ASSERT_FALSE(due.empty()) << text;
    for (auto next = std::next(due.begin()); next != due.end(); ++next)
      ASSERT_TRUE(next->first.first != std::prev(next)->first.first || next->second >= std::prev(next)->second) << text;
  }
}

TEST(Tcp, BothClocksAgree) {
  Random random(2, "", "paths");
  for (int round = 0; round < rounds(16); ++round)
    expect_clocks_agree(random_path(random), {"duration=150ms", "line.reverse.loss=0"});
  expect_clocks_agree("tcp-over-aloha", {"duration=200ms"});
}

TEST(Tcp, RecoversFromAnOutageOfBothDirections) {
  const auto run =
      simulate(path_with("bandwidth: 1Mbit/s, propagation: 5ms", "arrivals: once, message: 200kB, tcp: cubic"),
               {"faults=[{node: line, at: 1s, for: 10s}]"});
  EXPECT_EQ(run.total().completed_messages(), 1U);
  EXPECT_GT(run.total().completion().measured(), 11.5);
  // A timeout that doubles overshoots the outage by less than its length.
  EXPECT_LT(run.total().completion().measured(), 23);
}

TEST(Tcp, SaysWhyARunShowsNothing) {
  const std::string link = "bandwidth: 1Mbit/s, propagation: 5ms";
  const std::string endless = path_with(link, "arrivals: saturated, tcp: reno");
  const std::string once = path_with(link, "arrivals: once, message: 10kB, tcp: reno");
  const auto dead = simulate(endless, {"line.loss=100%", "packets=100"});
  EXPECT_THAT(dead.message(), HasSubstr("nothing more was getting through"));
  EXPECT_LT(dead.elapsed(), 3600);
  EXPECT_THAT(simulate(once, {"line.loss=100%"}).message(), HasSubstr("TCP gave up"));
  EXPECT_THAT(simulate(endless, {"flow.start=20s"}).message(), HasSubstr("start until 20 s"));
  EXPECT_THAT(simulate(once, {"duration=50ms"}).message(), HasSubstr("no message was completed"));
  EXPECT_THAT(simulate(once, {"flow.message={exponential: 10kB}"}).message(), HasSubstr("single trial"));
  EXPECT_EQ(simulate(once, {"flow.arrivals={poisson: 20/s}"}).verdict(), "unstable");
}

}  // namespace
}  // namespace linklab

#include <fmt/format.h>

#include <cmath>
#include <numbers>

#include "core/text/text.h"
#include "maths/linear.h"
#include "support.h"
#include "theory/access/backlog_chain.h"
#include "theory/queues/md1_wait.h"

namespace linklab {
namespace {

constexpr const char* kMany = "packets=1e6";

std::vector<int64_t> due_micros(const std::string& text, const Settings& settings) {
  std::vector<int64_t> times;
  for (const TraceRow& row : run_traced(load(text, settings)).rows) times.push_back(row.due < 0 ? -1 : row.due / 1000);
  return times;
}

// Two senders of one packet each, 1 ms long, at 10 ms and a little later.
std::string two_packets(const std::string& later, const std::string& link) {
  return fmt::format(
      "packets: 2\nsenders: [{{name: a, arrivals: 10ms, to: line}}, {{name: b, arrivals: 10ms, start: {}, to: line}}]\n"
      "links: [{{name: line, service: 1ms, to: sink, {}}}]\nreceivers: [{{name: sink}}]",
      later, link);
}

TEST(Division, PacketsLeaveWhenWorkedOutByHand) {
  const std::string text = one_link("arrivals: 10ms, count: 3", "service: 1500us, access: fdm");
  EXPECT_THAT(due_micros(text, {"packets=3"}), ElementsAre(14'500, 14'500, 14'500));
  // Slots 10, 11 and 12 belong to stations 1, 2 and 0. Each packet ends half a slot into the next frame.
  EXPECT_THAT(due_micros(text, {"packets=3", "line.access=tdm", "line.slot=1ms"}), ElementsAre(13'500, 14'500, 15'500));
}

TEST(Division, MeansFollowTheFormulas) {
  EXPECT_TRUE(both_give(simulate("fdm", {"packets=3e6"}).total().delay(), 4 * 0.005));
  EXPECT_TRUE(both_give(simulate("tdm", {kMany}).total().delay(), 0.001 * (1 + 20 / (2 * 0.95)), 0.01));
  EXPECT_TRUE(both_give(simulate("fdm", {"packets=3e6", "line.access=tdm", "line.slot=200us"}).total().delay(),
                        0.034300621, 0.06));
  EXPECT_TRUE(
      both_give(simulate("tdm", {kMany, "line.stations=40"}).total().delay(), 0.001 * (1 + 40 / (2 * 0.9)), 0.01));
  for (const std::string size : {"{uniform: [0B, 500B]}", "{lognormal: {mean: 250B, stddev: 250B}}", "600B"}) {
    EXPECT_EQ(simulate("tdm", {kMany, "source.size=" + size, "line.slot=700us"}).verdict(), "agrees") << size;
  }
}

TEST(Division, EachSenderHasItsOwnTheory) {
  const result::Result unequal = simulate("busy-sender", {kMany});
  EXPECT_TRUE(both_give(unequal.senders(0).delay(), 0.021));
  EXPECT_TRUE(both_give(unequal.senders(1).delay(), 0.001 + 0.004 / 0.92));
  const result::Result greedy = simulate("greedy-neighbour", {"duration=200s"});
  EXPECT_EQ(greedy.verdict(), "unstable");
  EXPECT_TRUE(both_give(greedy.senders(1).delay(), 0.0035));
  EXPECT_TRUE(both_give(simulate("periodic").senders(2).delay(), 0.001, 1e-9));
  EXPECT_TRUE(both_give(simulate("periodic", {"call1.arrivals=6ms", "duration=100s"}).senders(0).delay(), 0.002, 1e-3));
}

TEST(Division, PeriodicSendersThatFillOneQueueAreStable) {
  const result::Result result = simulate("periodic", {"line.access=statistical", "data.arrivals=4ms"});
  EXPECT_EQ(result.verdict(), "agrees");
  EXPECT_TRUE(both_give(result.total().queueing(), 0.00075, 1e-3));
}

// Erlang's alternating sum is good near zero.
TEST(Md1, WaitMatchesErlangsFormula) {
  const Md1Wait wait(0.8, Seconds(1));
  for (const double time : {0.0, 0.5, 1.0, 3.7, 9.2}) {
    double within = 0;
    for (int k = 0; k <= time; ++k)
      within += 0.2 * std::pow(0.8 * (k - time), k) / std::tgamma(k + 1) * std::exp(0.8 * (time - k));
    EXPECT_TRUE(is_near(wait.survival(Seconds(time)), 1 - within));
  }
}

TEST(Contention, OverlapDecidesTheOutcome) {
  EXPECT_THAT(due_micros(two_packets("999us", "access: aloha, retry: never"), {}), ElementsAre(-1, -1));
  EXPECT_THAT(due_micros(two_packets("1ms", "access: aloha, retry: never"), {}), ElementsAre(11'000, 12'000));
  EXPECT_THAT(due_micros(two_packets("999us", "access: slotted_aloha, retry: never"), {}), ElementsAre(-1, -1));
  EXPECT_THAT(due_micros(two_packets("1ms", "access: slotted_aloha, retry: never"), {}), ElementsAre(12'000, 13'000));
  EXPECT_THAT(due_micros(two_packets("99us", "access: csma, propagation: 100us, retry: never"), {}),
              ElementsAre(-1, -1));
  EXPECT_THAT(due_micros(two_packets("100us", "access: csma, propagation: 100us, retry: never"), {}),
              ElementsAre(-1, 11'100));
}

TEST(Contention, TheBacklogChainIsExact) {
  const result::Result result = simulate("aloha", {kMany});
  EXPECT_TRUE(both_give(result.links(0).successes(), 0.27375848, 0.01));
  EXPECT_TRUE(both_give(result.links(0).attempts(), 0.4211892, 0.01));
  EXPECT_TRUE(both_give(result.links(0).backlog(), 0.73715358));
  EXPECT_TRUE(both_give(result.total().delay(), 0.004195215));
  EXPECT_EQ(result.links(0).backlog_states(2).verdict(), "agrees");
  EXPECT_EQ(simulate("aloha", {kMany, "line.slot=1.5ms"}).verdict(), "agrees");
}

TEST(Contention, TheTimeToCollapseMatchesADirectSolution) {
  constexpr uint32_t kStations = 12;
  constexpr uint32_t kGoal = 8;
  const auto binomial = [](uint32_t n, uint32_t k, double p) {
    return std::tgamma(n + 1) / std::tgamma(k + 1) / std::tgamma(n - k + 1) * std::pow(p, k) * std::pow(1 - p, n - k);
  };
  std::vector<MatrixEntry> matrix;
  for (uint32_t n = 0; n < kGoal; ++n) {
    matrix.push_back({n, n, 1});
    for (uint32_t fresh = 0; fresh <= kStations - n; ++fresh) {
      for (uint32_t retries = 0; retries <= n; ++retries) {
        const uint32_t next = n + fresh - (fresh + retries == 1 ? 1 : 0);
        if (next < kGoal)
          matrix.push_back({n, next, -binomial(kStations - n, fresh, 0.02) * binomial(n, retries, 0.4)});
      }
    }
  }
  EXPECT_TRUE(is_near(BacklogChain(kStations, 0.02, 0.4).slots_to_reach(kGoal),
                      solve_linear(matrix, std::vector(kGoal, 1.0))[0]));
}

TEST(Contention, TwoEquilibriaAreNamedAndAShortRunDoesNotDiffer) {
  const result::Result result = simulate("aloha-bistable", {"duration=100s"});
  EXPECT_EQ(result.verdict(), "inconclusive");
  EXPECT_THAT(result.message(), AllOf(HasSubstr("two stable equilibria"), HasSubstr("collapse after")));
  EXPECT_EQ(result.links(0).equilibria_size(), 3);
  EXPECT_NEAR(result.links(0).successes().predicted(), 0.006, 0.0005);
  EXPECT_NEAR(foretell("aloha-bistable", {"line.retry=0.06"}).links(0).successes().predicted(), 0.245, 0.001);
}

TEST(Contention, CrowdsCarryTheirKnownThroughput) {
  const auto expect_carries = [](const std::string& name, const Settings& settings, double known) {
    const result::Metric successes = simulate(name, settings).links(0).successes();
    EXPECT_TRUE(is_near(successes.measured(), known, 0.01)) << name;
    EXPECT_TRUE(is_near(successes.predicted(), known, 0.001)) << name;
  };
  expect_carries("aloha-pure", {kMany}, 0.5 / std::numbers::e);
  expect_carries("aloha-pure", {kMany, "line.access=slotted_aloha", "load=1"}, 1 / std::numbers::e);
  expect_carries("aloha-stabilized", {"packets=3e5"}, 0.3);
  expect_carries("tree", {"packets=3e5", "load=0.5", "line.buffered=false", "source.count=1000"},
                 std::numbers::ln2 / 2);
  expect_carries("csma", {kMany}, 2 * std::exp(-0.02) / (2 * 1.02 + std::exp(-0.02)));
}

TEST(Contention, AFewStationsWithoutRetriesAreExactToo) {
  for (const std::string access : {"aloha", "slotted_aloha"}) {
    for (const std::string buffered : {"true", "false"}) {
      const Settings settings = {"packets=3e5", "line.access=" + access, "line.retry=never",
                                 "line.buffered=" + buffered, "busy.arrivals.poisson=600/s"};
      EXPECT_EQ(simulate("busy-sender", settings).verdict(), "agrees") << access << buffered;
    }
  }
}

TEST(Contention, InstabilityIsNamedWhereItIs) {
  EXPECT_EQ(foretell("aloha-stabilized", {"line.retry=0.1"}).verdict(), "unstable");
  EXPECT_EQ(foretell("aloha-stabilized", {"load=0.38"}).verdict(), "unstable");
  EXPECT_EQ(foretell("tree", {"load=0.35"}).verdict(), "unstable");
  EXPECT_FALSE(foretell("tree", {"load=0.34"}).has_verdict());
  // Two stations with q = 1/2 carry 1/2 a slot when both are full.
  const Settings two = {"source.count=2", "line.retry=0.5", "duration=300s"};
  const auto at = [&](const std::string& load) {
    return simulate("aloha-stabilized", {two[0], two[1], two[2], "load=" + load});
  };
  EXPECT_EQ(at("0.45").verdict(), "agrees");
  EXPECT_TRUE(both_give(at("0.7").links(0).growth(), 200, 0.05));
}

TEST(Contention, ACollapsedChannelEnds) {
  const result::Result result = simulate("aloha", {"line.retry=1", "line.buffered=true", "packets=2000"});
  EXPECT_FALSE(result.complete());
  EXPECT_THAT(result.message(), HasSubstr("nothing more was getting through"));
}

TEST(Contention, ACollapseIsCalledOne) {
  const result::Result deadlock = simulate("aloha", {"line.retry=1"});
  EXPECT_FALSE(deadlock.total().delay().has_predicted());
  EXPECT_THAT(deadlock.message(), HasSubstr("carries nothing"));
  EXPECT_THAT(simulate("aloha", {"source.count=50", "line.retry=0.5", "load=0.6"}).message(), HasSubstr("collapses"));
  EXPECT_EQ(foretell("aloha-pure", {"source.count=50", "line.retry=0.5", "load=0.3"}).verdict(), "unstable");
  EXPECT_EQ(simulate("aloha", {"source.arrivals=30ms"}).verdict(), "no_model");
}

TEST(Contention, LongPacketsAreDroppedAsOversize) {
  const result::Flow total = simulate("aloha", {"source.size={exponential: 250B}", "line.slot=2ms",
                                                "line.buffered=true", "load=0.05", "packets=1e5"})
                                 .total();
  EXPECT_TRUE(is_near(static_cast<double>(total.dropped().oversize()), 1e5 * std::exp(-2), 0.03));
}

TEST(AccessSpec, SettingsThatMakeNoSenseAreRefused) {
  EXPECT_THAT(refusal("aloha", {"line.slot=0.5ms"}), HasSubstr("shorter than every packet"));
  EXPECT_THAT(refusal("mm1", {"line.access=slotted_aloha"}), HasSubstr("'slot'"));
  EXPECT_THAT(refusal("fdm", {"line.retry=0.1"}), HasSubstr("no meaning"));
  EXPECT_THAT(refusal("fdm", {"line.stations=3"}), HasSubstr("room for 3"));
  EXPECT_THAT(refusal("fdm", {"line.bandwidth="}), HasSubstr("nothing to share"));
  EXPECT_THAT(refusal("aloha-stabilized", {"line.access=aloha"}), HasSubstr("has none"));
  EXPECT_THAT(refusal("csma", {"line.propagation={exponential: 1us}"}), HasSubstr("cannot vary"));
}

TEST(AccessSpec, BothClocksAgreeForEveryAccess) {
  for (const std::string access : {"statistical", "fdm", "tdm", "aloha", "slotted_aloha", "tree", "csma"}) {
    expect_clocks_agree("multiplexing", {"line.access=" + access, "line.bandwidth=40Mbit/s", "line.propagation=2us",
                                         "load=0.3", "duration=100ms"});
  }
}

TEST(Compare, NamesTheWinnerWithPairedDifferences) {
  const std::string json =
      shell("linklab compare multiplexing --access fdm,statistical,tdm --clock virtual --packets 1e5 --json").out;
  EXPECT_EQ(json_at(json, "winner"), "statistical");
  EXPECT_EQ(json_at(json, "runs.2.settings"), R"({"line.access": "tdm"})");
  EXPECT_EQ(json_at(json, "differences.0.run"), "tdm");
  EXPECT_TRUE(is_near(std::stod(json_at(json, "differences.0.delay.measured")), 0.005 / 0.85 - 0.000075 / 0.85, 0.02));
}

TEST(Compare, PairingCancelsTheLuckOfTheArrivals) {
  const std::string json = shell("linklab compare mm1 --vary line.propagation=0s,10us --clock virtual --json").out;
  EXPECT_EQ(json_at(json, "winner"), "0s");
  EXPECT_LT(std::stod(json_at(json, "differences.0.delay.high")), 15e-6);
}

TEST(Compare, SaysWhenThereIsNoWinner) {
  const auto conclusion = [](const std::string& arguments) {
    return json_at(shell("linklab compare --clock virtual --json " + arguments).out, "message");
  };
  EXPECT_THAT(conclusion("mm1 --access statistical,fdm"), HasSubstr("the same within chance"));
  EXPECT_THAT(conclusion("aloha --vary line.retry=0.2,never"), HasSubstr("but loses"));
  EXPECT_THAT(conclusion("greedy-neighbour --access statistical,tdm"), HasSubstr("'polite' is sheltered"));
  EXPECT_THAT(conclusion("mm1 md1 unstable --packets 1e5"),
              AllOf(HasSubstr("'md1' wins"), HasSubstr("'unstable' could not")));
  EXPECT_THAT(conclusion("multiplexing --access statistical,aloha --set load=0.6"), HasSubstr("'statistical' wins"));
  EXPECT_THAT(conclusion("periodic --access statistical,tdm"),
              HasSubstr("'tdm' is better for 'call1', 'call2' and 'call3'"));
  for (const std::string arguments : {"mm1", "mm1 --access fdm", "mm1 --access fdm,tdma", "mm1 md1 --access fdm,tdm"}) {
    EXPECT_EQ(shell("linklab compare " + arguments).status, 2) << arguments;
  }
}

}  // namespace
}  // namespace linklab

#include <fmt/format.h>

#include "support/support.h"

namespace linklab {
namespace {

Scenario with_tc(const std::string& words) {
  return load(one_link("arrivals: 1s", "loss: 0"), {"line.netem=" + words});
}
std::string refusal_of_tc(const std::string& words) {
  return refusal(one_link("arrivals: 1s", "loss: 0"), {"line.netem=" + words});
}

// tc's kbit in a size is 1,024 bits, and `latency` gives a limit of rate × latency + burst.
TEST(TcCommands, TbfBecomesAShaperAndABufferInBytes) {
  for (const char* words :
       {"tc qdisc add dev eth0 root tbf rate 1mbit burst 32kbit latency 400ms", "tbf rate 1mbit buffer 4k limit 54096",
        "qdisc tbf 8001: root refcnt 2 rate 1Mbit burst 4Kb lat 400ms"}) {
    const LinkSpec link = with_tc(words).links[0];
    EXPECT_EQ(link.shaper->rate, Bandwidth(1e6)) << words;
    EXPECT_EQ(link.shaper->burst, bytes(4096)) << words;
    EXPECT_EQ(link.queueing.buffer_size, bytes(54'096)) << words;
  }
}

TEST(TcCommands, TheInnermostQdiscHoldsThePackets) {
  const std::string tbf = "tbf rate 1mbit burst 2k limit 3000";
  const Scenario netem_inside = with_tc("tc qdisc add dev e root handle 1: " + tbf +
                                        " && tc qdisc add dev e parent 1:1 netem delay 10ms limit 50");
  EXPECT_EQ(netem_inside.links[0].queueing.capacity(), 50U);
  EXPECT_THAT(netem_inside.warnings, testing::Contains(HasSubstr("tbf's 'limit' has no effect")));
  const Scenario tbf_inside =
      with_tc("tc qdisc add dev e root handle 1: netem delay 10ms; tc qdisc add dev e parent 1:1 handle 10: " + tbf);
  EXPECT_EQ(tbf_inside.links[0].queueing.buffer_size, bytes(3000));
  EXPECT_EQ(tbf_inside.links[0].propagation.mean(), Seconds(0.01));
}

TEST(TcCommands, HtbWithOneClassAndFqCodel) {
  const LinkSpec link = with_tc(
                            "tc qdisc add dev e root handle 1: htb default 10\ntc class add dev e parent 1: classid "
                            "1:10 htb rate 100kbit\n"
                            "tc qdisc add dev e parent 1:10 fq_codel target 10ms quantum 300")
                            .links[0];
  EXPECT_EQ(link.shaper->rate, Bandwidth(1e5));
  const DisciplineKind& discipline = link.queueing.discipline;
  EXPECT_EQ(discipline.name, "fq_codel");
  EXPECT_EQ(discipline.number("target"), 0.01);
  EXPECT_EQ(discipline.size("quantum"), bytes(300));
  EXPECT_TRUE(discipline.flag("ecn"));
  EXPECT_EQ(link.queueing.buffer_packets, 10'240U);
}

TEST(TcCommands, ReadsWhatTcShowsForCodelAndPie) {
  const QueueSpec pie =
      with_tc("qdisc pie 8003: root refcnt 2 limit 100p target 20ms tupdate 30ms alpha 4 beta 20").links[0].queueing;
  EXPECT_EQ(pie.buffer_packets, 100U);
  EXPECT_EQ(pie.discipline.number("alpha"), 0.25);
  EXPECT_EQ(pie.discipline.number("update_interval"), 0.03);
  const QueueSpec codel =
      with_tc("qdisc codel 8002: root refcnt 2 limit 1000p target 5ms interval 50ms").links[0].queueing;
  EXPECT_EQ(codel.discipline.number("interval"), 0.05);
  EXPECT_FALSE(codel.discipline.flag("ecn"));
}

TEST(TcCommands, RefusesWhatItCannotApply) {
  EXPECT_THAT(refusal_of_tc("tbf rate 1mbit burst 2k"), HasSubstr("'latency' or 'limit'"));
  EXPECT_THAT(refusal_of_tc("tbf rate 1mbit burst 2k limit 3k peakrate 2mbit"), HasSubstr("'peakrate'"));
  EXPECT_THAT(refusal_of_tc("htb rate 1mbit; htb rate 2mbit"), HasSubstr("more than one"));
  EXPECT_THAT(
      refusal_of_tc("tc qdisc add dev e root handle 1: htb; tc class add dev e parent 1: classid 1:1 htb rate 1mbit"),
      HasSubstr("no packet would be shaped"));
  EXPECT_THAT(refusal_of_tc("codel; pie"), HasSubstr("both codel and pie"));
  EXPECT_THAT(refusal_of_tc("fq_codel ce_threshold 1ms"), HasSubstr("'ce_threshold'"));
  EXPECT_THAT(refusal_of_tc("tc qdisc add dev e root cake bandwidth 1mbit"), HasSubstr("'cake' is not supported"));
  EXPECT_THAT(refusal_of_tc("ecn"), HasSubstr("no loss"));
}

// Whatever is accepted must run, and a word that no qdisc knows must never be accepted.
TEST(TcCommands, RandomWordsAreAppliedOrRefused) {
  Random random(5, "", "words");
  const std::vector<std::string> parts = {"tbf rate 1mbit burst 2k limit 9k",
                                          "htb rate 1mbit",
                                          "codel",
                                          "fq_codel",
                                          "pie",
                                          "netem",
                                          ";",
                                          ";",
                                          "limit 5",
                                          "limit 0",
                                          "target 1ms",
                                          "ecn",
                                          "flows 1",
                                          "slot 1ms 2ms",
                                          "bytes 1k",
                                          "loss 5%",
                                          "delay 1ms 1ms",
                                          "burst 1b",
                                          "alpha 99",
                                          "quantum 1",
                                          "nonsense"};
  int accepted = 0;
  for (int round = 0; round < 400; ++round) {
    std::string words;
    for (uint32_t count = 1 + random.below(4); count > 0; --count) words += pick(random, parts) + " ";
    if (refusal_of_tc(words) != "it was accepted") continue;
    ++accepted;
    EXPECT_THAT(words, Not(HasSubstr("nonsense")));
    const result::Flow total =
        simulate(one_link("arrivals: {poisson: 2000/s}", "loss: 0"), {"line.netem=" + words, "packets=100"}).total();
    EXPECT_EQ(total.in_flight(), 0U) << words;
  }
  EXPECT_GT(accepted, 60);
}

}  // namespace
}  // namespace linklab

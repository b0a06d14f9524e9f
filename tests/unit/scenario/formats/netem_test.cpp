#include "support/netem_parsing.h"
#include "support/support.h"

namespace linklab {
namespace {

TEST(NetemParser, AcceptsTcUnits) {
  EXPECT_EQ(netem_of("rate 10Mbit").rate, Bandwidth(1e7));
  EXPECT_EQ(netem_of("rate 1mibit").rate, Bandwidth(1 << 20));
  EXPECT_EQ(netem_of("rate 9600").rate, Bandwidth(9600));
  EXPECT_EQ(netem_of("rate 2mbps").rate, Bandwidth(16e6));
  EXPECT_THAT(netem_of("rate 2mbps").warnings, ElementsAre(HasSubstr("counts bytes")));
  EXPECT_EQ(netem_of("rate 1kbit -4").overhead, bytes(-4));
  EXPECT_EQ(netem_of("loss 0.5").loss.chance, 0.005);
  EXPECT_EQ(netem_of("LATENCY 2 s").delay, Seconds(2));
  EXPECT_EQ(netem_of("delay 0").delay, Seconds(0));
  EXPECT_EQ(netem_of("sudo tc qdisc add dev eth0 root netem drop random 50%").loss.chance, 0.5);
  EXPECT_EQ(netem_of("qdisc netem 8001: dev lo root refcnt 2 limit 7 delay 1s").limit, 7U);
  const Netem all = netem_of("limit 1000 delay 10.0ms  15.0ms 1% loss 10% 6.3% reorder 6% 0.6% corrupt 3.4% gap 1");
  EXPECT_EQ(std::tuple(all.jitter, all.loss.smoothing, all.reorder.chance, all.gap),
            std::tuple(Seconds(0.015), 0.063, 0.06, 1U));
}

TEST(NetemParser, RejectsInvalidOptionsWithTheCause) {
  for (const auto& [words, cause] :
       std::vector<std::pair<std::string, std::string>>{{"delay 100", "has no unit"},
                                                        {"dealy 1ms", "Did you mean 'delay'"},
                                                        {"delay", "needs an amount"},
                                                        {"delay -1ms", "not an amount"},
                                                        {"loss 101%", "not a percentage"},
                                                        {"loss 0,5%", "decimal point"},
                                                        {"reorder 5%", "there is none"},
                                                        {"slot 2ms 1ms", "below the first"},
                                                        {"delay 1ms ecn", "no loss"},
                                                        {"rate 1mbit 0 48 5", "cell sizes"},
                                                        {"delay 1ms delay 2ms", "given twice"},
                                                        {"limit 0", "every packet"},
                                                        {"delay 1ms distribution normal", "needs a jitter"},
                                                        {"loss state 60 0 0 0 60", "over 100%"},
                                                        {"rate 1e99", "out of range"}})
    EXPECT_THAT(netem_refusal(words), AllOf(HasSubstr("--up"), HasSubstr(cause))) << words;
}

TEST(NetemParser, AcceptsWhatTcPrintsAndWhatScriptsAdd) {
  const Netem shown = netem_of(
      "qdisc netem 8001: root refcnt 2 limit 10k loss gemodel p 1% r 10% 1-h 70% 1-k 0.1% rate 1Mbit packetoverhead "
      "28");
  EXPECT_EQ(std::tuple(shown.limit, shown.overhead), std::tuple(10'240U, bytes(28)));
  const LossStates& states = *shown.loss_states;
  EXPECT_EQ(std::tuple(states.moves[0][1], states.moves[1][0], states.loss[1], states.loss[0]),
            std::tuple(0.01, 0.1, 0.7, 0.001));
  for (const std::string words :
       {"delay 5ms;", "delay 5ms # was 10ms", "delay 5ms 2>/dev/null", "# tc qdisc add dev lo root netem delay 5ms",
        "tc qdisc del dev lo root 2> /dev/null || true\ntc qdisc add dev lo root \\\n netem delay 5ms"})
    EXPECT_EQ(netem_of(words).delay, Seconds(0.005)) << words;
}

TEST(NetemParser, RefusesOtherQdiscsByName) {
  EXPECT_THAT(
      netem_refusal("tc qdisc add dev lo root handle 1: hfsc && tc qdisc add dev lo parent 1:1 netem delay 10ms"),
      HasSubstr("'hfsc'"));
  EXPECT_THAT(netem_refusal("netem delay 10ms; tc qdisc add dev lo parent 1: cake"), HasSubstr("'cake'"));
  EXPECT_THAT(netem_refusal("tc qdisc add dev a root netem delay 1ms; tc qdisc add dev b root netem loss 1%"),
              HasSubstr("two devices"));
}

// Wherever an option stands among the words of commands, it is either applied or the whole text is refused.
TEST(NetemParser, NeverDropsAnOptionSilently) {
  Random random(1, "test", "tc");
  int accepted = 0;
  for (int round = 0; round < 3000; ++round) {
    std::vector<std::string> parts;
    for (uint32_t n = random.below(4); n > 0; --n)
      parts.push_back(pick(random, {"netem", "tc qdisc add dev lo root netem", "sudo", ";", "&&", "\n", "delay 1ms",
                                    "tc qdisc del dev lo root", "tc qdisc show", "true", "docker exec web"}));
    parts.insert(parts.begin() + random.below(parts.size() + 1), "loss 100%");
    std::string words;
    for (const std::string& part : parts) words += part + " ";
    if (netem_refusal(words) != "accepted") continue;
    ++accepted;
    EXPECT_EQ(netem_of(words).loss.chance, 1) << words;
  }
  EXPECT_GT(accepted, 500);
}

TEST(NetemParser, ReportsOverriddenKeys) {
  EXPECT_THAT(load(one_link("arrivals: 1ms", "bandwidth: 1Mbit, netem: rate 2mbit")).warnings,
              ElementsAre(HasSubstr("'bandwidth' has no effect")));
  EXPECT_THAT(refusal(one_link("arrivals: 1ms", "processing: 1s, netem: delay 9ms 1ms rate 2mbit")),
              HasSubstr("'processing'"));
}

}  // namespace
}  // namespace linklab

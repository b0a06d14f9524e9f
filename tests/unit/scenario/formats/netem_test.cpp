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
                                                        {"slot 1ms", "not supported"},
                                                        {"loss 1% ecn", "not supported"},
                                                        {"rate 1mbit 0 48 5", "cell sizes"},
                                                        {"delay 1ms delay 2ms", "given twice"},
                                                        {"limit 0", "every packet"},
                                                        {"delay 1ms distribution normal", "needs a jitter"},
                                                        {"loss state 60 0 0 0 60", "over 100%"},
                                                        {"rate 1e99", "out of range"}})
    EXPECT_THAT(netem_refusal(words), AllOf(HasSubstr("--up"), HasSubstr(cause))) << words;
}

TEST(NetemParser, ReportsOverriddenKeys) {
  EXPECT_THAT(load(one_link("arrivals: 1ms", "bandwidth: 1Mbit, netem: rate 2mbit")).warnings,
              ElementsAre(HasSubstr("'bandwidth' has no effect")));
  EXPECT_THAT(refusal(one_link("arrivals: 1ms", "processing: 1s, netem: delay 9ms 1ms rate 2mbit")),
              HasSubstr("'processing'"));
}

}  // namespace
}  // namespace linklab

// Values with ten digits are from GNU Octave's queueing package, and the rest are worked out by hand.

#include <cmath>
#include <string>

#include "support/json_fixtures.h"
#include "support/support.h"

namespace linklab {
namespace {

std::string predicted_json(const std::string& arguments) { return shell("linklab predict --json " + arguments).out; }

TEST(PredictCommand, KendallModelsStayAccurateWithManyServers) {
  EXPECT_TRUE(is_near(number_at(predicted_json("M/M/500 --arrival-rate 487/s --service-rate 1/s"),
                                "links.0.wait_probability.predicted"),
                      0.4464745453));
  // Halfin and Whitt's limit for a margin of 0.0316 standard deviations is 0.9609.
  EXPECT_NEAR(number_at(predicted_json("M/M/100000 --arrival-rate 99990/s --service-rate 1/s"),
                        "links.0.wait_probability.predicted"),
              0.9609, 0.0005);
  EXPECT_TRUE(is_near(
      number_at(predicted_json("M/M/1/9 --arrival-rate 1/s --service-rate 1/s"), "links.0.blocking.predicted"), 0.1));
  const std::string full = predicted_json("M/M/2 --arrival-rate 2/s --service-rate 1/s");
  EXPECT_EQ(json_at(full, "verdict"), "unstable");
  EXPECT_EQ(json_at(full, "total.delay"), "absent");
  EXPECT_EQ(shell("linklab predict M/G/1 --arrival-rate 1/s --service-rate 2/s").status, 2);
  EXPECT_EQ(shell("linklab predict M/M/1 --arrival-rate 1/s").status, 2);
}

TEST(PredictCommand, SolveFindsTheValueThatJustMeetsAGoal) {
  EXPECT_TRUE(is_near(
      number_at(predicted_json("mm1 --solve line.bandwidth --for 'total.delay<=1ms'"), "solution.number"), 3.6e6));
  EXPECT_TRUE(is_near(number_at(predicted_json("mm1 --solve load --for 'source.delay_p99<=10ms'"), "solution.number"),
                      1 - std::log(100) / 10));
  // M/M/1/K at 0.8 blocks 1.16% with K = 13 and 0.91% with K = 14.
  EXPECT_EQ(json_at(predicted_json("mm1 --solve line.buffer --for 'line.blocking<=1%'"), "solution.value"), "13");
  EXPECT_EQ(json_at(predicted_json("M/M/1 --arrival-rate 2.4/s --service-rate 1/s --solve queue.servers --for "
                                   "'queue.wait_probability<=65%'"),
                    "solution.value"),
            "3");
  EXPECT_EQ(shell("linklab predict mm1 --solve load --for 'total.delay<=1us'").status, 2);
}

TEST(PredictCommand, SolvePrintsNoNeedlessDigits) {
  const auto value = [](const std::string& goal) {
    return json_at(predicted_json("mm1 --solve line.bandwidth --for '" + goal + "'"), "solution.value");
  };
  EXPECT_EQ(value("total.delay<=1ms"), "3.6Mbit/s");
  // The exact answer is 2.2666... Mbit/s, and less would miss the goal.
  EXPECT_EQ(value("total.delay<=3ms"), "2.266667Mbit/s");
}

TEST(PredictCommand, SolveSizesTheBufferOfMD1K) {
  // M/D/1/K at 0.8 blocks 0.15% with K = 12 and 0.098% with K = 13.
  EXPECT_EQ(json_at(predicted_json("md1 --solve line.capacity --for 'total.loss<=0.1%'"), "solution.value"), "13");
}

TEST(PredictCommand, SolveDoesNotTakeTheEndOfTheoryForTheAnswer) {
  const Outcome outcome = shell("linklab predict bursts --set theory=auto --solve line.buffer --for 'total.loss<=1%'");
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.err, HasSubstr("theory has no prediction beyond that"));
}

}  // namespace
}  // namespace linklab

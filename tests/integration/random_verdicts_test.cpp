#include <cmath>
#include <cstdlib>
#include <iostream>
#include <map>

#include "support/awkward_scenario.h"
#include "support/random_scenario.h"
#include "support/support.h"

namespace linklab {
namespace {

// `tools/validate random` runs this with thousands of scenarios, and shows what it prints.
TEST(VerdictsOfRandomScenarios, AreRarelyDiffersAndNeverAgreeFarFromTheory) {
  const char* const wanted = std::getenv("LINKLAB_SCENARIOS");
  const int scenarios = wanted != nullptr ? std::stoi(wanted) : rounds(400);
  Random random(1, "test", "verdicts");
  std::map<std::string, int> verdicts;
  for (int run = 0; run < scenarios;) {
    const std::string text = run % 4 == 0 ? random_scenario(random) + "packets: 20000\n" : awkward_scenario(random);
    // Some combinations of keys are not allowed.
    std::optional<Scenario> scenario;
    try {
      scenario = load(text);
    } catch (const InputError&) {
      ASSERT_LT(++verdicts["(refused)"], 10 + run) << text;
      continue;
    }
    ++run;
    const result::Result result = run_scenario(*scenario, {});
    ++verdicts[result.verdict()];
    if (result.verdict() == "differs") std::cout << text << "# " << result.message() << "\n\n" << std::flush;
    const result::Metric& delay = result.total().delay();
    if (delay.verdict() != "agrees") continue;
    EXPECT_LE(std::abs(delay.measured() - delay.predicted()), 0.2 * delay.predicted() + 1e-7) << text;
  }
  for (const auto& [verdict, count] : verdicts) std::cout << verdict << ": " << count << "\n";
  EXPECT_LE(verdicts["differs"], scenarios / 100);
  EXPECT_GE(verdicts["agrees"], scenarios / 8);
}

}  // namespace
}  // namespace linklab

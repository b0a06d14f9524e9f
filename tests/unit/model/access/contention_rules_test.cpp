#include "model/access/pseudo_bayesian.h"
#include "model/access/random_backoff.h"
#include "model/access/tree_splitting.h"
#include "support/support.h"

namespace linklab {
namespace {

using namespace std::chrono_literals;

AccessSpec slotted_access(Retry retry, double probability = 0) {
  AccessSpec access{.slot = Seconds(1), .retry = retry, .retry_probability = probability};
  access.method.is_slotted = true;
  return access;
}

// Runs the rule's next slot as a channel would, and returns who transmitted in it.
std::vector<uint32_t> run_slot(ContentionRule& rule) {
  const Time start = rule.next_due();
  std::vector<uint32_t> senders;
  rule.choose(start, senders);
  for (size_t i = 0; senders.size() > 1 && i < senders.size(); ++i) rule.failed(senders[i], 1, start + 1s);
  return senders;
}

TEST(RandomBackoffRule, SendsANewPacketInTheNextSlot) {
  const AccessSpec access = slotted_access(Retry::kBinaryExponential);
  RandomBackoff rule(access, Random(1, "test", "backoff"));
  rule.ready(7, 2500ms);
  EXPECT_EQ(rule.next_due(), 3s);
  EXPECT_THAT(run_slot(rule), ElementsAre(7));
  EXPECT_EQ(rule.next_due(), kNever);
}

TEST(RandomBackoffRule, WaitsForUpToEightSlotsAfterThreeFailures) {
  const AccessSpec access = slotted_access(Retry::kBinaryExponential);
  RandomBackoff rule(access, Random(1, "test", "backoff"));
  for (uint32_t station = 0; station < 8000; ++station) rule.failed(station, 3, 10s);
  for (Time slot = 10s; slot < 18s; slot += 1s) {
    std::vector<uint32_t> senders;
    ASSERT_EQ(rule.next_due(), slot);
    rule.choose(slot, senders);
    EXPECT_NEAR(senders.size(), 1000, 120);
  }
  EXPECT_EQ(rule.next_due(), kNever);
}

TEST(RandomBackoffRule, RetriesInEachSlotWithTheGivenProbability) {
  const AccessSpec access = slotted_access(Retry::kProbability, 0.5);
  RandomBackoff rule(access, Random(1, "test", "backoff"));
  for (uint32_t station = 0; station < 8000; ++station) rule.failed(station, 9, 0s);
  for (const int expected : {4000, 2000, 1000}) {
    std::vector<uint32_t> senders;
    rule.choose(rule.next_due(), senders);
    EXPECT_NEAR(senders.size(), expected, 160);
  }
}

// The estimate starts below 1, so everybody sends. The collision raises it to 2/e + 1/(e - 2) = 2.128.
TEST(PseudoBayesianRule, SendsWithTheInverseOfItsEstimate) {
  PseudoBayesian rule(slotted_access(Retry::kPseudoBayesian), Random(1, "test", "estimate"));
  for (uint32_t station = 0; station < 10'000; ++station) rule.ready(station, 0s);
  EXPECT_EQ(run_slot(rule).size(), 10'000U);
  EXPECT_NEAR(run_slot(rule).size(), 10'000 / 2.128, 200);
}

// Two stations collide, and then split with probability 1/2: L = 1 + (2 + (1 + L)) / 2, so L = 5 slots.
TEST(TreeSplittingRule, ResolvesTwoStationsInFiveSlotsOnAverage) {
  constexpr int kRounds = 4000;
  TreeSplitting rule(slotted_access(Retry::kGiveUp), Random(1, "test", "tree"));
  double slots = 0;
  for (int round = 0; round < kRounds; ++round) {
    for (const uint32_t station : {0, 1}) rule.ready(station, round * 1000s);
    for (; rule.next_due() != kNever; ++slots) run_slot(rule);
  }
  EXPECT_NEAR(slots / kRounds, 5, 0.2);
}

TEST(TreeSplittingRule, BlocksNewPacketsUntilTheCollisionIsResolved) {
  TreeSplitting rule(slotted_access(Retry::kGiveUp), Random(1, "test", "tree"));
  for (const uint32_t station : {0, 1, 2}) rule.ready(station, 0s);
  EXPECT_THAT(run_slot(rule), ElementsAre(0, 1, 2));
  rule.ready(9, 1s);
  std::vector<uint32_t> successes;
  while (rule.next_due() != kNever) {
    if (const std::vector<uint32_t> senders = run_slot(rule); senders.size() == 1) successes.push_back(senders[0]);
  }
  EXPECT_THAT(successes, testing::UnorderedElementsAre(0, 1, 2, 9));
  EXPECT_EQ(successes.back(), 9U);
}

}  // namespace
}  // namespace linklab

#include <sys/eventfd.h>

#include "experiment/run/steering.h"
#include "net/io/descriptor.h"
#include "scenario/changes/configurations.h"
#include "support/random_changes.h"
#include "support/random_scenario.h"
#include "support/support.h"

namespace linklab {
namespace {

TEST(RandomChanges, GiveTheSameModelTimesOnBothClocks) {
  Random random(1, "test", "changes on both clocks");
  for (int i = 0; i < 40 && !HasFailure(); ++i)
    expect_clocks_agree(with_random_changes(random, random_scenario(random)), {"duration=50ms"});
}

TEST(RandomChanges, KeepEveryPacketInOnePhaseAndNeverDifferFromTheory) {
  Random random(1, "test", "phases");
  for (int i = 0; i < rounds(400) && !HasFailure(); ++i) {
    const std::string text = with_random_changes(random, random_scenario(random));
    SCOPED_TRACE(text);
    const result::Result result = simulate(text, {i % 3 == 0 ? "packets=3000" : "duration=400ms"});
    EXPECT_NE(result.verdict(), "differs") << result.message();
    const result::Flow& total = result.total();
    const double parts = total.processing().measured() + total.queueing().measured() + total.transmission().measured() +
                         total.propagation().measured();
    EXPECT_TRUE(is_near(parts, total.delay().measured(), 1e-9));
    EXPECT_GE(total.queueing().measured(), -1e-9);
    for (const result::Link& link : result.links())
      EXPECT_TRUE(!link.has_littles_law() || link.littles_law().holds()) << link.name();
    if (result.phases().empty()) continue;
    uint64_t sent = 0;
    uint64_t delivered = 0;
    double time = 0;
    for (const result::Phase& phase : result.phases()) {
      sent += phase.total().sent();
      delivered += phase.total().delivered();
      time += phase.time();
      for (const result::Link& link : phase.links())
        EXPECT_TRUE(!link.has_littles_law() || link.littles_law().holds()) << link.name();
    }
    EXPECT_EQ(sent, total.sent());
    EXPECT_EQ(delivered, total.delivered());
    EXPECT_NEAR(time, result.elapsed(), 1e-8);
    EXPECT_FALSE(total.delay().has_predicted());
  }
}

// Asks for samples, changes and the end at random moments, as a person at the live page would.
class RandomSteering final : public Steering {
 public:
  RandomSteering(const Scenario& scenario, Random random) : scenario_(scenario), random_(random) {}

  int wake_event() const override { return event_.get(); }
  Time next_sample(const Driver& driver) override {
    if (driver.now() >= sample_) sample_ = driver.now() + Time(random_.below(3'000'000));
    return sample_;
  }
  void begin_stretch(const Phase& /*phase*/) override {}
  void observe(RunIncrement /*increment*/, bool /*ends_sample*/) override {}
  std::optional<std::vector<Setting>> take_change(Time now) override {
    is_late_ = now > std::chrono::milliseconds(40);
    if (settings_.size() == 8 || !random_.chance(0.03)) return std::nullopt;
    std::vector<Setting> change = random_change(random_, scenario_);
    settings_.push_back(change.front());
    try {
      scenario_.configurations->with(settings_);
    } catch (const InputError&) {
      settings_.pop_back();
      return std::nullopt;
    }
    return change;
  }
  void confirm_change(Time /*at*/) override {}
  bool wants_stop() const override { return is_late_; }

 private:
  const Scenario& scenario_;
  Random random_;
  Descriptor event_{eventfd(0, EFD_NONBLOCK)};
  Time sample_{};
  bool is_late_ = false;
  std::vector<Setting> settings_;
};

TEST(RandomChanges, MadeLiveAreRepeatedExactlyFromTheResult) {
  Random random(1, "test", "live changes");
  size_t phases = 0;
  for (int i = 0; i < 80 && !HasFailure(); ++i) {
    const Scenario scenario =
        load_scenario(scenario_from_text(random_scenario(random), "test.yaml"), {}, Control::kLivePage);
    RandomSteering steering(scenario, random.branch(i));
    const TracedRun live = run_traced(
        scenario, {.clock = i % 4 == 0 ? Clock::kReal : Clock::kVirtual, .steering = &steering, .ends_on_time = false});
    SCOPED_TRACE(live.result.scenario());
    const TracedRun again = run_traced(load(live.result.scenario()));
    const auto model = [](const TraceRow& row) {
      return std::tie(row.sender, row.station, row.sequence, row.size, row.born, row.due, row.outcome);
    };
    EXPECT_TRUE(std::ranges::equal(live.rows, again.rows, {}, model, model));
    ASSERT_EQ(live.result.phases_size(), again.result.phases_size());
    for (int k = 0; k < live.result.phases_size(); ++k)
      EXPECT_EQ(live.result.phases(k).total().model_delay().measured(),
                again.result.phases(k).total().model_delay().measured());
    phases += live.result.phases_size();
  }
  EXPECT_GT(phases, 200U);
}

}  // namespace
}  // namespace linklab

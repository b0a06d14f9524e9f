#include "experiment/run/change_runner.h"

#include <spdlog/spdlog.h>
#include <algorithm>

#include "scenario/changes/configurations.h"

namespace linklab {

ChangeRunner::ChangeRunner(Context& context, Driver& driver, Steering* steering)
    : context_(context),
      scenario_(context.scenario()),
      driver_(driver),
      steering_(steering),
      schedule_(scenario_.changes),
      record_{PhaseList(scenario_)} {
  if (steering_ != nullptr) driver_.wake_on(steering_->wake_event());
  begin_stretch();
  if (next_change() == Time()) apply_next_change();
}

Time ChangeRunner::next_change() const {
  const Time next = schedule_.next();
  return next < scenario_.horizon() ? next : kNever;
}

Time ChangeRunner::step_limit(Time slice_end) {
  // A live change is due at once, even while the run is paused.
  if (steering_ != nullptr) sample_due_ = unconfirmed_ ? kNever : steering_->next_sample(driver_);
  const Time phase_slice_end = measured_until_ + record_.phases.current().meters->until_slice_ends();
  return std::max(driver_.frontier(), std::min({slice_end, next_change() - Time(1), phase_slice_end, sample_due_}));
}

void ChangeRunner::after_step() {
  if (steering_ != nullptr && !unconfirmed_) {
    if (std::optional<std::vector<Setting>> settings = steering_->take_change(driver_.now())) {
      // Two changes at one instant would be merged when the run is repeated, so each gets an instant of its own.
      unconfirmed_ = std::max(driver_.frontier(), last_change_) + Time(1);
      schedule_.add(record_.live_changes.emplace_back(Change{.at = *unconfirmed_, .settings = std::move(*settings)}));
    }
  }
  const Time now = driver_.now();
  if (now < driver_.frontier()) return;
  const bool is_change_due = now >= next_change() - Time(1);
  if (is_change_due || now >= sample_due_ ||
      now - measured_until_ >= record_.phases.current().meters->until_slice_ends())
    measure(now, now >= sample_due_);
  while (now >= next_change() - Time(1)) apply_next_change();
}

void ChangeRunner::apply_next_change() {
  const Time now = last_change_ = schedule_.next();
  const bool is_recurrence = schedule_.advance();
  const std::vector<Setting> settings = schedule_.settings();
  try {
    const Scenario& changed = scenario_.configurations->at(settings, now);
    if (record_.phases.change_to(changed, settings, now, is_recurrence)) {
      context_.change_to(changed, now);
      driver_.reread_due_times();
      begin_stretch();
    }
  } catch (const InputError& error) {
    // Loading checks only the first few thousand recurrences. The results so far are worth more than this change.
    spdlog::error("{}\n  The run goes on with the values that it had.", error.what());
  }
  if (unconfirmed_ == now) steering_->confirm_change(*std::exchange(unconfirmed_, std::nullopt));
}

void ChangeRunner::begin_stretch() {
  Phase& phase = record_.phases.current();
  if (!phase.meters) {
    phase.meters.emplace(scenario_.senders.size(), scenario_.links.size(), first_phase_slice(*phase.configuration));
    phase.inherited_packets = context_.meters().total().counts.in_flight();
  }
  if (steering_ != nullptr) steering_->begin_stretch(phase);
}

void ChangeRunner::measure(Time now, bool ends_sample) {
  if (now <= measured_until_ && ends_sample) return;
  RunIncrement increment = context_.meters().take_increment(now);
  measured_until_ = now;
  record_.phases.current().meters->add(increment);
  if (steering_ != nullptr) steering_->observe(std::move(increment), ends_sample);
}

void ChangeRunner::end_warm_up() {
  for (Phase& phase : record_.phases.phases()) phase.meters->forget_slices();
}

ChangeRecord ChangeRunner::finish(Time end) {
  if (unconfirmed_) record_.live_changes.pop_back();
  record_.phases.finish(end);
  return std::move(record_);
}

}  // namespace linklab

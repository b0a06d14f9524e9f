#include "live/live_run.h"

#include <algorithm>

#include <sched.h>
#include "live/background_thread.h"

namespace linklab {
namespace {

constexpr Time kSamplePeriod = std::chrono::milliseconds(50);

}  // namespace

// A sample takes time for each node, so a large network has fewer of them.
LiveRun::LiveRun(const Scenario& scenario, Clock clock, bool is_watched)
    : changes_(scenario),
      sample_period_(std::max<Time>(kSamplePeriod, std::chrono::microseconds(200) * scenario.nodes)) {
  if (!is_watched) return;
  monitor_ = std::make_unique<Monitor>(scenario, clock);
  if (clock == Clock::kVirtual) playback_ = std::make_unique<Playback>();
  // Reports must not pile up while no client asks for them.
  feeder_ = background_thread([this] {
    for (int avoided = -1; !is_ending_; std::this_thread::sleep_for(kSamplePeriod)) {
      if (const int core = timing_core_; std::exchange(avoided, core) != core) keep_background_threads_off(core);
      feed_monitor();
    }
  });
}

LiveRun::~LiveRun() { is_ending_ = true; }

Monitor& LiveRun::monitor() {
  feed_monitor();
  return *monitor_;
}

void LiveRun::request_stop() {
  wants_stop_ = true;
  changes_.wake();
}

void LiveRun::feed_monitor() {
  const std::scoped_lock feeding(feeding_mutex_);
  std::vector<Monitor::Report> reports;
  {
    const std::scoped_lock lock(reports_mutex_);
    reports.swap(reports_);
  }
  monitor_->add(reports);
}

Time LiveRun::next_sample(const Driver& driver) {
  if (!monitor_) return kNever;
  if (!unsent_.empty() && reports_mutex_.try_lock()) {
    const std::scoped_lock lock(std::adopt_lock, reports_mutex_);
    std::ranges::move(unsent_, std::back_inserter(reports_));
    unsent_.clear();
  }
  return playback_ ? playback_->next_stop(driver, wake_event())
                   : (measured_until_ / sample_period_ + 1) * sample_period_;
}

void LiveRun::begin_stretch(const Phase& phase) {
  if (monitor_)
    unsent_.emplace_back(Phase{phase.id, phase.configuration, phase.settings, phase.from, phase.to, phase.time,
                               phase.stretches, phase.inherited_packets});
}

void LiveRun::observe(RunIncrement increment, bool ends_sample) {
  measured_until_ += increment.span;
  if (!playback_) timing_core_ = sched_getcpu();
  if (monitor_) unsent_.emplace_back(Monitor::Increment{std::move(increment), ends_sample});
}

}  // namespace linklab

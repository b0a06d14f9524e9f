#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <thread>

#include "experiment/run/steering.h"
#include "live/change_requests.h"
#include "live/monitor.h"
#include "live/playback.h"

namespace linklab {

// Connects a run to its clients. The run's thread sees it as its Steering, and the clients' threads use the rest.
class LiveRun final : public Steering {
 public:
  // Without `is_watched`, it only takes changes, and has no monitor.
  LiveRun(const Scenario& scenario, Clock clock, bool is_watched);
  LiveRun(const LiveRun&) = delete;
  LiveRun& operator=(const LiveRun&) = delete;
  ~LiveRun() override;

  ChangeRequests& changes() { return changes_; }
  // The monitor has everything that the run has reported so far.
  Monitor& monitor();
  // It is null on the real clock.
  Playback* playback() { return playback_.get(); }
  void request_stop();

  int wake_event() const override { return changes_.wake_event(); }
  Time next_sample(const Driver& driver) override;
  void begin_stretch(const Phase& phase) override;
  void observe(RunIncrement increment, bool ends_sample) override;
  std::optional<std::vector<Setting>> take_change(Time now) override { return changes_.take(now); }
  void confirm_change(Time at) override { changes_.confirm(at); }
  bool wants_stop() const override { return wants_stop_; }

 private:
  void feed_monitor();

  ChangeRequests changes_;
  std::unique_ptr<Monitor> monitor_;
  std::unique_ptr<Playback> playback_;
  std::atomic<bool> wants_stop_{false};

  // Only the run's thread uses these three. Reports wait in `unsent_` while another thread holds the lock below.
  Time sample_period_;
  Time measured_until_{};
  std::vector<Monitor::Report> unsent_;

  std::mutex reports_mutex_;
  std::vector<Monitor::Report> reports_;
  // It keeps the reports in order when several threads feed the monitor.
  std::mutex feeding_mutex_;
  // The core that the run's thread was last seen on, if it keeps real time.
  std::atomic<int> timing_core_{-1};
  std::atomic<bool> is_ending_{false};
  std::jthread feeder_;
};

}  // namespace linklab

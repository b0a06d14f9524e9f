#pragma once

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <optional>

#include "live/http/http_server.h"
#include "net/io/descriptor.h"
#include "scenario/changes/change_schedule.h"
#include "scenario/spec/scenario.h"

namespace linklab {

// Takes live changes from clients' threads to the thread that keeps time. A change is checked and loaded on the
// client's thread, so that the run only has to switch over to it.
class ChangeRequests {
 public:
  // The scenario must be one that can change, and must outlive this object.
  explicit ChangeRequests(const Scenario& scenario);

  // Applies a JSON object of paths and values, and returns once it is in force or has been refused as a whole.
  HttpResponse submit(const std::string& json);
  // Refuses the waiting change and all later ones.
  void close();

  // These are for the thread that keeps time.
  int wake_event() const { return wake_event_.get(); }
  void wake() const;
  std::optional<std::vector<Setting>> take(Time now);
  void confirm(Time at);

 private:
  // Returns the warnings that the change brings.
  std::vector<std::string> check(const std::vector<Setting>& settings);
  std::optional<Time> hand_over(const std::vector<Setting>& settings);

  const Scenario& scenario_;
  Descriptor wake_event_;
  std::atomic<Time> now_{};

  // One client at a time holds this lock, which guards a copy of the run's schedule.
  std::mutex client_mutex_;
  ChangeSchedule schedule_;
  size_t count_;

  std::mutex mutex_;
  std::condition_variable answered_;
  std::atomic<bool> is_waiting_{false};
  std::vector<Setting> waiting_;
  std::optional<Time> confirmed_;
  bool is_closed_ = false;
};

}  // namespace linklab

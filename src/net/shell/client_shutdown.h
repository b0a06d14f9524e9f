#pragma once

#include <atomic>
#include <optional>

#include "core/units.h"
#include "net/io/interrupts.h"

namespace linklab {

// Decides when `shell` signals its client, and when the run ends. The client is signalled once, and the links stay up
// while it says goodbye. This class has no clock and sends no signal itself.
class ClientShutdown {
 public:
  struct Options {
    Time duration = kNever;
    // How long the client has to end after its signal.
    Time grace{};
    // Ctrl-C at the terminal is then for the client alone, which may well carry on, as an interactive Python does.
    bool client_has_terminal = false;
  };

  struct State {
    Time now{};
    std::optional<int> client_status;
    // Whether everything that the client started has ended too.
    bool all_ended = false;
    // It is kNever while a packet is under way.
    Time links_idle_since{};
    InterruptCounts interrupts;
  };

  enum class Action { kNone, kSignalClient, kEndRun };

  explicit ClientShutdown(const Options& options) : options_(options) {}

  Action update(const State& state);

  // The longest time from the signal to the end of the run.
  Time longest_time() const;
  bool grace_ran_out() const { return grace_ran_out_; }
  // It is set together with kEndRun.
  const std::atomic<bool>& was_interrupted() const { return was_interrupted_; }

 private:
  Action end_run(const State& state);

  Options options_;
  unsigned interrupts_seen_ = 0;
  std::optional<Time> interrupted_at_;
  std::optional<Time> signalled_at_;
  std::optional<Time> ended_at_;
  bool grace_ran_out_ = false;
  std::atomic<bool> was_interrupted_ = false;
};

}  // namespace linklab

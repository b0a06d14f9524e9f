#pragma once

#include <sys/types.h>

#include <optional>
#include <string>
#include <vector>

#include "core/units.h"
#include "net/io/event_loop.h"
#include "net/shell/tun_device.h"

namespace linklab {

// Runs a command in network and PID namespaces of its own, whose only way out is a TUN device. Every process in there
// ends when this object is destroyed, or when linklab ends in any way.
class NetNamespace {
 public:
  struct Options {
    // Without a command, only the kernel answers, for instance to ping.
    std::vector<std::string> command;
    HostAddresses own;
    HostAddresses peer;
    // The signal that asks it to stop.
    int stop_signal = 0;
    bool reads_input = false;
    bool prints_to_stderr = false;
  };

  // Sets everything up, but does not start the command. It forks, so no other thread may be running.
  // The child closes its copy of the older namespace's channel, which could otherwise not tell when linklab has gone.
  NetNamespace(EventLoop& loop, const Options& options, const NetNamespace* older = nullptr);
  NetNamespace(const NetNamespace&) = delete;
  NetNamespace& operator=(const NetNamespace&) = delete;
  ~NetNamespace() { stop(); }

  void start();
  // Sends its processes the stop signal, unless they have just got a signal from elsewhere.
  void ask_to_stop();
  // Ends its processes. If they have not been asked to stop, they get the signal and a second.
  void stop();

  EventLoop::Handle& tun() { return tun_; }
  // The listening socket that `linklab set` connects to from inside.
  int control_socket() const { return control_.get(); }
  // The command's exit status, as a shell would give it. This and `is_empty` are updated when the loop dispatches.
  std::optional<int> status() const { return status_; }
  // Whether all that the command started has ended too.
  bool is_empty() const { return is_empty_; }

  enum class Listeners { kNone, kOnLoopbackOnly, kReachable };
  // Where its TCP and UDP sockets listen.
  Listeners listeners() const;
  // Packets that the TUN device dropped because they were not read in time.
  uint64_t count_drops() const;

 private:
  void read_status();

  pid_t supervisor_ = 0;
  EventLoop::Handle channel_;
  EventLoop::Handle tun_;
  Descriptor control_;
  std::optional<int> status_;
  bool is_empty_ = false;
};

}  // namespace linklab

#pragma once

#include <sys/types.h>
#include <optional>

#include "net/io/event_loop.h"
#include "net/shell/supervisor.h"

namespace linklab {

// The system does not allow a network namespace, or a TUN device in it.
class NamespaceError : public RunError {
 public:
  using RunError::RunError;
};

// Runs commands in network and PID namespaces of their own, whose only way out is a TUN device. Every process in there
// ends when this object is destroyed, or when linklab ends in any way.
class NetNamespace {
 public:
  // Sets everything up, but starts no command. It forks, so no other thread may be running.
  NetNamespace(EventLoop& loop, const NamespaceOptions& options);
  NetNamespace(const NetNamespace&) = delete;
  NetNamespace& operator=(const NetNamespace&) = delete;
  ~NetNamespace() { stop(); }

  // The stop signal is SIGINT where there is a client, and SIGTERM elsewhere. It is left out if the processes have just
  // got a signal from elsewhere.
  void order(InitOrder order);
  // Ends its processes. If they have not been asked to stop, they get the signal and a second. Only `stop` waits.
  void begin_to_stop();
  void stop();

  EventLoop::Handle& tun() { return tun_; }
  // Opens a socket that belongs to the namespace. Only one thread may call this at a time. It is empty on failure.
  Descriptor open_socket(int family, int type) const;
  // Opens the listening socket that `linklab set` connects to from inside.
  Descriptor listen_for_changes() const;

  // The client's exit status, as a shell would give it. These four are updated when the loop dispatches.
  std::optional<int> client_status() const { return client_status_; }
  // The exit status of the first server that failed, or else 0.
  int server_failure() const { return server_failure_; }
  size_t servers_ended() const { return servers_ended_; }
  // Whether all that the commands started has ended.
  bool is_empty() const { return is_empty_; }

  enum class Listeners { kNone, kOnLoopbackOnly, kReachable };
  // Where its TCP and UDP sockets listen.
  Listeners listeners() const;
  // How many of its sockets listen or have begun to send.
  size_t count_sockets() const;
  // Packets that the TUN device dropped because they were not read in time.
  uint64_t count_drops() const;

 private:
  void read_status();

  pid_t supervisor_ = 0;
  Descriptor supervisor_channel_;
  EventLoop::Handle init_channel_;
  EventLoop::Handle tun_;
  std::optional<int> client_status_;
  int server_failure_ = 0;
  size_t servers_ended_ = 0;
  bool is_empty_ = false;
};

}  // namespace linklab

#pragma once

#include <sys/types.h>

#include <optional>
#include <string>
#include <vector>

#include "core/units.h"
#include "net/shell/tun_device.h"

namespace linklab {

// A command in network and process namespaces of its own, whose only way out is a TUN device.
// When this object ends, or linklab does in any way, so does every process in there.
class NetNamespace {
 public:
  struct Plan {
    // None leaves just the kernel to answer.
    std::vector<std::string> command;
    HostAddresses own;
    HostAddresses peer;
    // The signal that asks it to stop.
    int stop_signal = 0;
    bool reads_input = false;
    bool prints_to_errors = false;
  };

  // Sets it all up, but leaves the command waiting. It forks, so no other thread may be running.
  // The child lets go of the older enclosure, which could otherwise not tell when linklab has gone.
  explicit NetNamespace(const Plan& plan, const NetNamespace* older = nullptr);
  NetNamespace(const NetNamespace&) = delete;
  NetNamespace& operator=(const NetNamespace&) = delete;
  ~NetNamespace() { stop(); }

  void start();
  // Asks its processes to stop, and after a second makes them.
  void stop();

  int tun() const { return tun_.get(); }
  // It is readable when there is news.
  int channel() const { return channel_.get(); }
  void read_news();
  // The command's, as a shell would give it, once it has ended.
  std::optional<int> status() const { return status_; }
  // Whether all that the command started has ended too.
  bool is_empty() const { return is_empty_; }

  bool has_listener() const;
  // Packets that the TUN device dropped because they were not read in time.
  uint64_t count_drops() const;

 private:
  pid_t keeper_ = 0;
  Descriptor channel_;
  Descriptor tun_;
  std::optional<int> status_;
  bool is_empty_ = false;
};

}  // namespace linklab

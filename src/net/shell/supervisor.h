#pragma once

#include <array>
#include <optional>

#include "net/shell/namespace_options.h"

namespace linklab {

// The processes behind a NetNamespace. The supervisor makes the namespaces and the TUN device, and opens sockets in
// there for linklab. Its child is the init process, which starts the commands and reaps children. When init exits, the
// kernel kills whatever is left.

// What linklab asks of init. Closing the channel ends everything.
enum class InitOrder : char { kStartServers, kStartClient, kStop };

// What linklab asks of the supervisor.
struct SocketOrder {
  int family = 0;
  int type = 0;
};

// What the two processes report to linklab.
struct SupervisorStatus {
  enum class Kind { kReady, kFailed, kServerExited, kClientExited, kEmpty };

  Kind kind = Kind::kReady;
  int status = 0;
  std::array<char, 500> failure{};
};

// A `kReady` report may carry a descriptor. The first carries the TUN device, and each later one answers a SocketOrder.
void send_status(int channel, SupervisorStatus report, int descriptor = -1);
// Waits for one report on the supervisor's channel.
std::pair<SupervisorStatus, Descriptor> receive_status(int channel);

[[noreturn]] void run_supervisor(const NamespaceOptions& options, int own_channel, int init_channel);
[[noreturn]] void run_init(const NamespaceOptions& options, int channel);

}  // namespace linklab

#pragma once

#include <array>

#include "net/shell/net_namespace.h"

// The processes behind a NetNamespace. The supervisor makes the namespaces and the TUN device. Its child is the init
// process in there, which starts the command and reaps children. When init exits, the kernel kills whatever is left.
namespace linklab {

// What these processes report to linklab. In the other direction, linklab sends one byte to start the command, may send
// another to ask it to stop, and closes its end of the channel to end everything.
struct SupervisorStatus {
  enum class Kind { kReady, kFailed, kCommandExited, kEmpty };

  Kind kind = Kind::kReady;
  int status = 0;
  std::array<char, 500> failure{};
};

// The `kReady` report carries the descriptors of the TUN device and of the socket on which `linklab set` is heard.
[[noreturn]] void run_supervisor(const NetNamespace::Options& options, int channel);

}  // namespace linklab

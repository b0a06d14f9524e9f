#pragma once

#include <array>

#include "net/shell/net_namespace.h"

// The processes inside an enclosure. The keeper makes the namespaces and the TUN device. Its child is process 1
// in there: it runs the command and reaps, and when it ends the kernel kills what is left.
namespace linklab {

// What they tell linklab. linklab sends one byte to start the command, and closes its side to end it all.
struct SupervisorStatus {
  enum class Kind { kReady, kFailed, kEnded, kEmpty };

  Kind kind = Kind::kReady;
  int status = 0;
  std::array<char, 500> failure{};
};

// `kReady` carries the TUN device.
[[noreturn]] void keep_enclosure(const NetNamespace::Plan& plan, int channel);

}  // namespace linklab

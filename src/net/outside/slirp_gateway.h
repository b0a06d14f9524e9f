#pragma once

#include <memory>
#include <thread>

#include "net/io/descriptor.h"

namespace linklab {

// Carries UDP and ping between the emulated network and whatever this machine can reach, with libslirp on a thread of
// its own. TCP does not come here, because libslirp's has no window scaling or SACK, and would limit what is measured.
class SlirpGateway {
 public:
  // Each message on the socket is one IP packet, in either direction.
  SlirpGateway(Descriptor packets, size_t mtu);
  SlirpGateway(const SlirpGateway&) = delete;
  SlirpGateway& operator=(const SlirpGateway&) = delete;
  ~SlirpGateway();

 private:
  class Stack;
  std::unique_ptr<Stack> stack_;
  std::jthread thread_;
};

}  // namespace linklab

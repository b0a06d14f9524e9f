#pragma once

#include "model/context.h"

namespace linklab {

// Where packets are delivered.
class Receiver final : public Node {
 public:
  explicit Receiver(Context& context) : context_(context) {}

 private:
  void on_packet(Packet& packet, Time now) override { context_.deliver(packet, now); }
  void on_due(Time /*now*/) override { set_due(kNever); }

  Context& context_;
};

}  // namespace linklab

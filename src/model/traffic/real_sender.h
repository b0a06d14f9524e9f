#pragma once

#include "model/context.h"
#include "model/link/router.h"

namespace linklab {

// The sender that stands for real programs. The driver hands it their packets, and it sends them into the first link.
class RealSender final : public Node {
 public:
  RealSender(Context& context, uint32_t index);

 private:
  void on_packet(Packet& packet, Time now) override;
  void on_due(Time /*now*/) override { set_due(kNever); }

  Context& context_;
  Router router_;
  uint32_t route_;
  uint64_t sequence_ = 0;
};

}  // namespace linklab

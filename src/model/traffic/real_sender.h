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

  uint32_t route_of(const Packet& packet) const;

  Context& context_;
  Router router_;
  uint32_t route_;
  // For a real host, and for each other host: the routes that stop after 1, 2, ... links on the way to it, and those
  // that start 1, 2, ... links before it.
  std::vector<std::vector<uint32_t>> routes_out_;
  std::vector<std::vector<uint32_t>> routes_back_;
  uint64_t sequence_ = 0;
};

}  // namespace linklab

#pragma once

#include "model/link.h"

namespace linklab {

// One queue, first in, first out, before one server.
class QueueLink final : public Link {
 public:
  using Link::Link;

 private:
  void admit(Packet& packet, Time now) override;
  void serve(Time now) override;
  void start(Time now);

  PacketQueue queue_;
  uint32_t in_system_ = 0;
  Time transmission_{};
  TimeRounder round_;
};

}  // namespace linklab

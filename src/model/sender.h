#pragma once

#include <memory>

#include "model/arrival_process.h"
#include "model/router.h"

namespace linklab {

// Gives birth to the packets of one sender's stations.
class Sender final : public Node {
 public:
  Sender(Context& context, uint32_t index);

 private:
  void on_packet(Packet& packet, Time now) override;
  void on_due(Time now) override;

  Context& context_;
  const SenderSpec& spec_;
  uint32_t index_;
  std::unique_ptr<ArrivalProcess> arrivals_;
  Random sizes_;
  Router router_;
  uint32_t route_;
  uint64_t sequence_ = 0;
};

}  // namespace linklab

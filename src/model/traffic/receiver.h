#pragma once

#include <map>

#include "model/arq/arq_receiver.h"
#include "model/traffic/framing.h"

namespace linklab {

// Where packets are checked and delivered.
class Receiver final : public Node {
 public:
  Receiver(Context& context, NodeId self);

  [[gnu::flatten]] void take_turn(Turn& turn) override;

 private:
  void on_packet(Packet& packet, Time now) override;
  void on_due(Time /*now*/) override { set_due(kNever); }
  bool passes_check(Packet& packet);

  Context& context_;
  NodeId self_;
  // By sender.
  std::map<uint32_t, Framing> framings_;
  std::map<uint32_t, ArqReceiver> arqs_;
};

}  // namespace linklab

#pragma once

#include <optional>

#include "core/containers/timed_queue.h"
#include "model/context.h"

namespace linklab {

// The medium that stations contend for. It answers each attempt when its last bit has been sent: attempts that
// overlap in model time all fail. With carrier sense, one that hears another is turned back at once.
class Channel final : public Node {
 public:
  // `sensing` is how long a transmission takes to be heard; without it nobody listens.
  Channel(Context& context, NodeId self, NodeId stations, std::optional<Time> sensing)
      : context_(context), self_(self), stations_(stations), sensing_(sensing) {}

 private:
  void on_packet(Packet& attempt, Time now) override;
  void on_due(Time now) override;
  bool sounds_busy(Time now);
  void answer(Packet& attempt, PacketKind outcome, Time now);

  Context& context_;
  NodeId self_;
  NodeId stations_;
  std::optional<Time> sensing_;
  TimedQueue<Packet*> on_air_;
  // The attempt on the air that nothing has overlapped so far. There cannot be two.
  const Packet* unharmed_ = nullptr;
  // When transmissions will be heard, and until when.
  TimedQueue<Time> approaching_;
  Time heard_until_{};
};

}  // namespace linklab

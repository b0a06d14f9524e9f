#pragma once

#include <algorithm>
#include <map>
#include <vector>

#include "core/network/packet_queue.h"
#include "model/queue/discipline.h"

namespace linklab {

// Serves the sender with the lowest `priority` number first, without preemption, and equal ones in order of arrival.
// All classes share the buffer, and an arrival that finds it full is dropped.
class StrictPriority final : public Discipline {
 public:
  explicit StrictPriority(const DisciplineSetup& setup) : Discipline(setup) {
    for (const SenderSpec& sender : setup.scenario.senders) queue_of_sender_.push_back(&queues_[sender.priority]);
  }

 private:
  void enqueue(Packet& packet, Time now) override {
    has_room_for(packet) ? queue_of_sender_[packet.sender]->push_back(packet)
                         : drop(packet, DropReason::kQueueFull, now);
  }

  Packet* dequeue(Time /*now*/) override {
    return &std::ranges::find_if(queues_, [](const auto& level) { return !level.second.empty(); })->second.pop_front();
  }

  std::map<uint32_t, PacketQueue> queues_;
  std::vector<PacketQueue*> queue_of_sender_;
};

}  // namespace linklab

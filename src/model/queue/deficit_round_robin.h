#pragma once

#include <cmath>
#include <list>
#include <map>
#include <memory_resource>

#include "core/network/packet_queue.h"
#include "model/queue/discipline.h"

namespace linklab {

// Deficit round robin (Shreedhar and Varghese). Each flow has a queue of its own, and the flows take turns. A turn adds
// one `quantum` to the number of bits that the flow may send, so busy flows get equal bit rates.
class DeficitRoundRobin final : public Discipline {
 public:
  explicit DeficitRoundRobin(const DisciplineSetup& setup)
      : Discipline(setup), quantum_(setup.queue.discipline.size("quantum")) {}

 private:
  struct Flow {
    PacketQueue queue;
    Bits deficit;
  };

  void enqueue(Packet& packet, Time now) override {
    if (!has_room_for(packet)) {
      drop(packet, DropReason::kQueueFull, now);
      return;
    }
    const auto [entry, is_new] = flows_.try_emplace({packet.sender, packet.station});
    if (is_new) active_.push_back(&entry->second);
    entry->second.queue.push_back(packet);
  }

  Packet* dequeue(Time /*now*/) override {
    for (size_t passed = 0;; ++passed) {
      if (passed > active_.size()) {
        skip_idle_rounds();
        passed = 0;
      }
      Flow& flow = *active_.front();
      if (!std::exchange(has_had_quantum_, true)) flow.deficit += quantum_;
      if (flow.queue.front().size <= flow.deficit) break;
      active_.splice(active_.end(), active_, active_.begin());
      has_had_quantum_ = false;
    }
    Flow& flow = *active_.front();
    Packet& packet = flow.queue.pop_front();
    flow.deficit -= packet.size;
    if (flow.queue.empty()) {
      active_.pop_front();
      flows_.erase({packet.sender, packet.station});
      has_had_quantum_ = false;
    }
    return &packet;
  }

  // Packets far longer than the quantum would otherwise cost one round of work for each quantum.
  void skip_idle_rounds() {
    double rounds = INFINITY;
    for (const Flow* flow : active_)
      rounds = std::min(rounds, std::ceil((flow->queue.front().size - flow->deficit) / quantum_) - 1);
    for (Flow* flow : active_) flow->deficit += quantum_ * std::max(rounds, 0.0);
  }

  Bits quantum_;
  // Whether the flow at the front of the active list has had the quantum for its present turn.
  bool has_had_quantum_ = false;
  std::pmr::unsynchronized_pool_resource memory_;
  // Only flows with waiting packets are kept.
  std::pmr::map<std::pair<uint32_t, uint32_t>, Flow> flows_{&memory_};
  std::pmr::list<Flow*> active_{&memory_};
};

}  // namespace linklab

#pragma once

#include <cmath>
#include <list>
#include <map>
#include <memory_resource>
#include <set>

#include "model/queue/discipline.h"
#include "model/queue/flow_id.h"

namespace linklab {

// Deficit round robin (Shreedhar and Varghese). Each flow has a queue of its own, and the flows take turns. A turn adds
// `quantum` times its sender's `weight` to the bits that the flow may send, so busy flows share by their weights.
//
// The flows share the buffer. When it is full, the last packet of the longest queue is dropped, so a greedy flow cannot
// keep the others out. Length is counted in the unit of the buffer, which is packets or bits.
class DeficitRoundRobin final : public Discipline {
 public:
  explicit DeficitRoundRobin(const DisciplineSetup& setup)
      : Discipline(setup),
        senders_(setup.scenario.senders),
        buffer_(setup.queue),
        quantum_(setup.queue.discipline.size("quantum")) {}

 private:
  struct Flow {
    FlowId id;
    std::pmr::list<Packet*> queue;
    Bits quantum;
    std::pmr::list<Flow*>::iterator place;
    Bits deficit;
    Bits size;
    // The length under which it is listed in `by_length_`. It is negative if the flow is not listed.
    double listed_length = -1;
  };

  void enqueue(Packet& packet, Time now) override {
    const FlowId id = flow_of(packet);
    while (!has_room_for(packet)) {
      if (!push_out_for(packet, id, now)) {
        drop(packet, DropReason::kQueueFull, now);
        return;
      }
    }
    auto entry = flows_.find(id);
    if (entry == flows_.end()) {
      entry =
          flows_.emplace(id, Flow{id, std::pmr::list<Packet*>(&memory_), quantum_ * senders_[id.sender].weight}).first;
      entry->second.place = active_.insert(active_.end(), &entry->second);
    }
    entry->second.queue.push_back(&packet);
    entry->second.size += packet.size;
    update(entry->second);
  }

  // Drops the last packet of the longest queue, unless the arrival would make its own queue at least as long.
  bool push_out_for(const Packet& arrival, const FlowId& id, Time now) {
    if (!std::exchange(lists_lengths_, true)) {
      for (auto& [key, flow] : flows_) update(flow);
    }
    const auto own = flows_.find(id);
    const double own_length =
        (own != flows_.end() ? length_of(own->second) : 0) + (buffer_.buffer_size ? arrival.size.value : 1);
    if (by_length_.empty() || by_length_.rbegin()->first <= own_length) return false;
    Flow& longest = flows_.at(by_length_.rbegin()->second);
    Packet& last = *longest.queue.back();
    longest.queue.pop_back();
    longest.size -= last.size;
    update(longest);
    drop(last, DropReason::kQueueFull, now);
    return true;
  }

  Packet* dequeue(Time /*now*/) override {
    for (size_t passed = 0;; ++passed) {
      if (passed > active_.size()) {
        skip_idle_rounds();
        passed = 0;
      }
      Flow& flow = *active_.front();
      if (!std::exchange(has_had_quantum_, true)) flow.deficit += flow.quantum;
      if (flow.queue.front()->size <= flow.deficit) break;
      active_.splice(active_.end(), active_, active_.begin());
      has_had_quantum_ = false;
    }
    Flow& flow = *active_.front();
    Packet& packet = *flow.queue.front();
    flow.queue.pop_front();
    flow.deficit -= packet.size;
    flow.size -= packet.size;
    update(flow);
    return &packet;
  }

  // Packets far longer than the quantum would otherwise cost one round of work for each quantum.
  void skip_idle_rounds() {
    double rounds = INFINITY;
    for (const Flow* flow : active_)
      rounds = std::min(rounds, std::ceil((flow->queue.front()->size - flow->deficit) / flow->quantum) - 1);
    for (Flow* flow : active_) flow->deficit += flow->quantum * std::max(rounds, 0.0);
  }

  double length_of(const Flow& flow) const {
    return buffer_.buffer_size ? std::max(flow.size.value, 0.0) : static_cast<double>(flow.queue.size());
  }

  // Call this after each change to a flow's queue. It destroys a flow that is empty.
  void update(Flow& flow) {
    if (flow.listed_length >= 0) by_length_.erase({flow.listed_length, flow.id});
    if (flow.queue.empty()) {
      if (flow.place == active_.begin()) has_had_quantum_ = false;
      active_.erase(flow.place);
      flows_.erase(FlowId(flow.id));
    } else if (lists_lengths_) {
      by_length_.emplace(flow.listed_length = length_of(flow), flow.id);
    }
  }

  const std::vector<SenderSpec>& senders_;
  const QueueSpec& buffer_;
  Bits quantum_;
  // Whether the flow at the front of the active list has had the quantum for its present turn.
  bool has_had_quantum_ = false;
  // The flows are kept in order of length only once the buffer has overflowed, since that costs time.
  bool lists_lengths_ = false;
  std::pmr::unsynchronized_pool_resource memory_;
  // Only flows with waiting packets are kept.
  std::pmr::map<FlowId, Flow> flows_{&memory_};
  std::pmr::list<Flow*> active_{&memory_};
  std::pmr::set<std::pair<double, FlowId>> by_length_{&memory_};
};

}  // namespace linklab

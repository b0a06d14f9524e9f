#pragma once

#include <deque>
#include <map>

#include "model/queue/codel.h"
#include "model/queue/flow_id.h"

namespace linklab {

// FQ-CoDel (RFC 8290). Each flow has a queue under CoDel, and the queues take turns as in deficit round robin. A flow
// that has just become active goes first, so sparse flows hardly wait.
class FqCodel final : public CodelControl {
 public:
  explicit FqCodel(const DisciplineSetup& setup)
      : CodelControl(setup),
        quantum_(setup.queue.discipline.size("quantum")),
        max_flows_(static_cast<size_t>(setup.queue.discipline.number("flows"))),
        salt_(Random(setup.random).bits()) {}

 private:
  struct Flow : Queue {
    FlowId owner;
    Bits credits;
    bool is_active = false;
  };

  void enqueue(Packet& packet, Time now) override {
    Flow& flow = classify(flow_of(packet));
    flow.push(packet);
    if (!std::exchange(flow.is_active, true)) {
      flow.credits = quantum_;
      new_flows_.push_back(&flow);
    }
    for (bool is_held = true; is_held && !has_room_for(packet);) is_held = drop_from_longest(packet, now);
  }

  // The RFC hashes every flow, so that even two may collide. Here flows collide only when the queues have run out.
  Flow& classify(const FlowId& id) {
    if (const auto found = owners_.find(id); found != owners_.end()) return *found->second;
    const bool is_full = flows_.size() == max_flows_;
    Flow& flow = is_full ? flows_[hash_of(id) % max_flows_] : flows_.emplace_back();
    if (flow.is_active) return flow;
    if (is_full) owners_.erase(flow.owner);
    flow.owner = id;
    return *(owners_[id] = &flow);
  }

  uint64_t hash_of(const FlowId& id) const {
    uint64_t hash = salt_;
    for (const uint64_t part : {uint64_t{id.sender}, uint64_t{id.station}, id.hash})
      hash = ((hash ^ part) * 0x9e3779b97f4a7c15) >> 16;
    return hash;
  }

  // Drops half of the longest queue from its head, but at most 64 packets (section 4.1). Returns whether the arriving
  // packet is still held.
  bool drop_from_longest(const Packet& arrival, Time now) {
    Flow* longest = nullptr;
    for (const auto* list : {&new_flows_, &old_flows_}) {
      for (Flow* flow : *list) {
        if (!flow->packets.empty() && (longest == nullptr || flow->size > longest->size)) longest = flow;
      }
    }
    if (longest == nullptr) return false;
    const Bits half = longest->size / 2;
    for (int dropped = 0; dropped < 64 && (dropped == 0 || longest->size > half); ++dropped) {
      Packet& packet = longest->pop();
      const bool is_arrival = &packet == &arrival;
      drop(packet, DropReason::kQueueFull, now);
      if (is_arrival) return false;
    }
    return true;
  }

  Packet* dequeue(Time now) override {
    for (size_t passed = 0; !new_flows_.empty() || !old_flows_.empty(); ++passed) {
      const bool is_new = !new_flows_.empty();
      if (!is_new && passed % (2 * old_flows_.size() + 1) == 2 * old_flows_.size()) skip_idle_rounds();
      std::deque<Flow*>& list = is_new ? new_flows_ : old_flows_;
      Flow& flow = *list.front();
      const bool has_credits = flow.credits > Bits();
      if (Packet* const packet = has_credits ? dequeue_from(flow, now) : nullptr) {
        flow.credits -= packet->size;
        return packet;
      }
      list.pop_front();
      if (!has_credits) flow.credits += quantum_;
      // An empty new flow passes through the old list, or it could starve the others by becoming new again and again.
      flow.is_active = !has_credits || is_new;
      if (flow.is_active) old_flows_.push_back(&flow);
    }
    return nullptr;
  }

  // Packets far longer than the quantum would otherwise cost one round of work for each quantum.
  void skip_idle_rounds() {
    double rounds = INFINITY;
    for (const Flow* flow : old_flows_) rounds = std::min(rounds, std::floor(-flow->credits.value / quantum_.value));
    for (Flow* flow : old_flows_) flow->credits += quantum_ * std::max(rounds, 0.0);
  }

  Bits quantum_;
  size_t max_flows_;
  uint64_t salt_;
  std::deque<Flow> flows_;
  std::map<FlowId, Flow*> owners_;
  std::deque<Flow*> new_flows_;
  std::deque<Flow*> old_flows_;
};

}  // namespace linklab

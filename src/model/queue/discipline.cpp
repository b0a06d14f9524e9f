#include "model/queue/discipline.h"

#include <algorithm>
#include <map>
#include <vector>

namespace linklab {
namespace {

class InOrder final : public Discipline {
 public:
  explicit InOrder(bool newest_first) : newest_first_(newest_first) {}

  void push(Packet& packet) override { newest_first_ ? queue_.push_front(packet) : queue_.push_back(packet); }
  Packet& pop(Time /*now*/) override { return queue_.pop_front(); }

 private:
  bool newest_first_;
  PacketQueue queue_;
};

class ByPriority final : public Discipline {
 public:
  explicit ByPriority(const Scenario& scenario) {
    for (const SenderSpec& sender : scenario.senders) queue_of_sender_.push_back(&queues_[sender.priority]);
  }

  void push(Packet& packet) override { queue_of_sender_[packet.sender]->push_back(packet); }
  Packet& pop(Time /*now*/) override {
    return std::ranges::find_if(queues_, [](const auto& level) { return !level.second.empty(); })->second.pop_front();
  }

 private:
  std::map<uint32_t, PacketQueue> queues_;
  std::vector<PacketQueue*> queue_of_sender_;
};

}  // namespace

std::unique_ptr<Discipline> make_discipline(const Scenario& scenario, const QueueSpec& queueing,
                                            Discipline::Drop drop) {
  if (queueing.discipline == DisciplineKind::kPriority) return std::make_unique<ByPriority>(scenario);
  if (queueing.discipline == DisciplineKind::kDrr) return make_deficit_round_robin(queueing);
  if (queueing.discipline == DisciplineKind::kCodel) return make_codel(queueing, std::move(drop));
  return std::make_unique<InOrder>(queueing.discipline == DisciplineKind::kLifo);
}

}  // namespace linklab

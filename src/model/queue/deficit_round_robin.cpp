#include <algorithm>
#include <cmath>
#include <list>
#include <map>
#include <memory_resource>

#include "model/queue/discipline.h"

namespace linklab {
namespace {

// Shreedhar and Varghese's rule: stations take turns, and each turn adds a quantum to what a station may send.
class DeficitRoundRobin final : public Discipline {
 public:
  explicit DeficitRoundRobin(Bits quantum) : quantum_(quantum) {}

  void push(Packet& packet) override {
    const auto [entry, is_new] = stations_.try_emplace({packet.sender, packet.station});
    if (is_new) turns_.push_back(&entry->second);
    entry->second.queue.push_back(packet);
  }

  Packet& pop(Time /*now*/) override {
    for (size_t passed = 0;; ++passed) {
      if (passed > turns_.size()) skip_idle_rounds(passed);
      Station& station = *turns_.front();
      if (!std::exchange(in_turn_, true)) station.deficit += quantum_;
      if (station.queue.front().size <= station.deficit) break;
      turns_.splice(turns_.end(), turns_, turns_.begin());
      in_turn_ = false;
    }
    Station& station = *turns_.front();
    Packet& packet = station.queue.pop_front();
    station.deficit -= packet.size;
    if (station.queue.empty()) {
      turns_.pop_front();
      stations_.erase({packet.sender, packet.station});
      in_turn_ = false;
    }
    return packet;
  }

 private:
  struct Station {
    PacketQueue queue;
    Bits deficit;
  };

  // Packets far longer than the quantum would otherwise cost a round for each quantum.
  void skip_idle_rounds(size_t& passed) {
    double rounds = INFINITY;
    for (const Station* station : turns_)
      rounds = std::min(rounds, std::ceil((station->queue.front().size - station->deficit) / quantum_) - 1);
    for (Station* station : turns_) station->deficit += quantum_ * std::max(rounds, 0.0);
    passed = 0;
  }

  Bits quantum_;
  bool in_turn_ = false;
  std::pmr::unsynchronized_pool_resource memory_;
  // Only those with packets waiting.
  std::pmr::map<std::pair<uint32_t, uint32_t>, Station> stations_{&memory_};
  std::pmr::list<Station*> turns_{&memory_};
};

}  // namespace

std::unique_ptr<Discipline> make_deficit_round_robin(const QueueSpec& queueing) {
  return std::make_unique<DeficitRoundRobin>(queueing.discipline.size("quantum"));
}

}  // namespace linklab

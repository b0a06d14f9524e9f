#pragma once

#include <queue>

#include "model/link/link.h"
#include "model/link/trace_cursor.h"
#include "model/queue/discipline.h"

namespace linklab {

// A link with one queue, run by a Discipline, and any number of servers. A transmission is never interrupted.
class QueueLink final : public Link {
 public:
  using DisciplineFactory = std::unique_ptr<Discipline> (*)(const DisciplineSetup& setup);

  QueueLink(Context& context, size_t index, DisciplineFactory make_discipline);

 private:
  struct Transmission {
    Time end{};
    // Transmissions that end together finish in the order in which they began.
    uint64_t serial = 0;
    Packet* packet = nullptr;
    uint32_t server = 0;

    bool operator>(const Transmission& other) const {
      return end != other.end ? end > other.end : serial > other.serial;
    }
  };

  template <class Item>
  using MinHeap = std::priority_queue<Item, std::vector<Item>, std::greater<>>;

  void admit(Packet& packet, Time now) override;
  void on_timer(Time now) override;
  void on_failure(Time now) override;
  void on_change(const SpeedChange& change) override;
  void on_drop(Packet& packet, DropReason reason, bool was_admitted, Time now);
  Packet& end_first_transmission();
  void start_transmissions(Time now);
  void start(Packet& packet, Time now);
  void update(Time now);

  const QueueSpec& queue_;
  std::unique_ptr<Discipline> discipline_;
  MinHeap<Transmission> transmissions_;
  // Idle servers are tracked only if their speeds differ.
  MinHeap<uint32_t> idle_servers_;
  uint64_t started_ = 0;
  bool is_failing_ = false;
  TimeRounder round_;
  // At most one of these two is set, for the two formats of a trace.
  std::optional<TraceCursor> trace_;
  const RateTable* rates_ = nullptr;
  std::optional<TokenBucketSpec> shaper_;
  TokenBucket tokens_;
  // It is set while a server is free, but the next packet lacks its tokens.
  Time tokens_due_ = kNever;
};

template <class DisciplineType>
std::unique_ptr<Link> make_queue_link(Context& context, size_t index) {
  return std::make_unique<QueueLink>(context, index, [](const DisciplineSetup& setup) -> std::unique_ptr<Discipline> {
    return std::make_unique<DisciplineType>(setup);
  });
}

}  // namespace linklab

#pragma once

#include <memory>
#include <optional>
#include <queue>
#include <vector>

#include "model/link/link.h"
#include "model/link/trace_cursor.h"
#include "model/queue/discipline.h"
#include "model/queue/waiting_room.h"

namespace linklab {

// One queue before any number of servers, which finish what they start.
class QueueLink final : public Link {
 public:
  QueueLink(Context& context, size_t index);

 private:
  struct Service {
    Time end{};
    uint64_t serial = 0;
    Packet* packet = nullptr;
    uint32_t server = 0;

    bool operator>(const Service& other) const { return end != other.end ? end > other.end : serial > other.serial; }
  };
  template <class Item>
  using LowestFirst = std::priority_queue<Item, std::vector<Item>, std::greater<>>;

  void admit(Packet& packet, Time now) override;
  void serve(Time now) override;
  void lose_all(Time now) override;
  void start(Time now);
  void update(Time now);

  const QueueSpec& queueing_;
  std::unique_ptr<Discipline> discipline_;
  WaitingRoom room_;
  LowestFirst<Service> services_;
  // Kept only where servers differ.
  LowestFirst<uint32_t> idle_;
  uint64_t started_ = 0;
  bool is_failing_ = false;
  TimeRounder round_;
  std::optional<TraceCursor> trace_;
};

}  // namespace linklab

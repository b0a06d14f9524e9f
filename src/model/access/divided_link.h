#pragma once

#include <vector>

#include "model/access/slot_grid.h"
#include "model/link/link.h"

namespace linklab {

// Frequency or time division: each station has a queue and a share of the link that no other may use.
// A packet's departure is known when it arrives, so idle stations and slots cost nothing.
class DividedLink final : public Link {
 public:
  DividedLink(Context& context, size_t index);

 private:
  struct Station {
    // When its channel is next free or, under time division, its next free slot.
    uint64_t free_from = 0;
    uint32_t packets = 0;
  };
  struct Departure {
    Packet* packet = nullptr;
    Time first_bit{};
    Time on_air{};
    Station* station = nullptr;

    [[gnu::always_inline]] void prefetch() const {
      packet->prefetch();
      __builtin_prefetch(station);
    }
  };

  void admit(Packet& packet, Time now) override;
  void serve(Time now) override;
  void lose_all(Time now) override;
  Time book_channel(Departure& departure, Seconds transmission, Time now);
  Time book_slots(Departure& departure, Seconds transmission, Time now);
  void count(Time now) { meter().occupy(now, static_cast<uint32_t>(departures_.size()), by_time_ ? 0 : active_); }

  bool by_time_;
  SlotGrid grid_;
  std::vector<Station> stations_;
  TimedQueue<Departure> departures_;
  uint32_t active_ = 0;
  TimeRounder round_;
};

}  // namespace linklab

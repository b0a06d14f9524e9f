#pragma once

#include <set>

#include "core/network/packet_queue.h"
#include "model/link/link.h"

namespace linklab {

// Polling. One server visits the stations in a cycle, and a switchover time passes before each, busy or not. With
// one queue for all stations, this is also a server with vacations.
class PollingLink final : public Link {
 public:
  PollingLink(Context& context, size_t index);

 private:
  struct Station {
    PacketQueue waiting;
    // It includes a packet in transmission.
    uint32_t packets = 0;
  };

  void admit(Packet& packet, Time now) override;
  void on_timer(Time now) override;
  void on_failure(Time now) override;
  void on_change(const SpeedChange& change) override;

  void move_on(Time now);
  void pass_empty_stations(Time now);
  void start_transmission(Time now);
  uint32_t next_busy_station() const;
  void update(Time now);

  std::vector<Station> stations_;
  std::set<uint32_t> busy_stations_;
  uint32_t packets_ = 0;
  Random random_;
  // It is set if every switchover takes the same time. The server then needs no event at an empty station.
  std::optional<Time> constant_switchover_;
  // The station that the server is at or on its way to, and when it gets there.
  uint32_t position_ = 0;
  Time reached_at_{};
  // How many more packets the station may send in this turn.
  uint64_t quota_ = 0;
  Packet* sending_ = nullptr;
  Time first_bit_{};
};

}  // namespace linklab

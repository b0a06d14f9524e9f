#pragma once

#include <deque>
#include <memory>
#include <memory_resource>
#include <optional>
#include <vector>

#include "core/containers/deadline_tree.h"
#include "core/network/packet_queue.h"
#include "model/arq/ack_framing.h"
#include "model/traffic/arrival_process.h"
#include "model/traffic/packet_source.h"

namespace linklab {

// The sending endpoint of ARQ. It keeps each packet until it is acknowledged, and transmits copies of it as frames.
// Stop-and-wait is go-back-N with a window of one.
class ArqSender final : public Node {
 public:
  ArqSender(Context& context, uint32_t index);

 private:
  struct Timer {
    Time expires{};
    uint64_t number = 0;
  };
  struct Station {
    explicit Station(std::pmr::memory_resource* memory) : window(memory), timers(memory) {}

    // The packets that have been created but are not yet in the window.
    PacketQueue waiting;
    // The frames from number `base` on. Those that have been acknowledged are null.
    std::pmr::deque<Packet*> window;
    uint64_t base = 0;
    // Go-back-N sends this frame next.
    uint64_t next_to_send = 0;
    // The timers are in the order in which their frames were sent, which is also the order in which they expire.
    std::pmr::deque<Timer> timers;
    Time link_free_at{};
    TimeRounder round;

    uint64_t end() const { return base + window.size(); }
    bool awaits(uint64_t number) const { return number >= base && window[number - base] != nullptr; }
  };

  void on_packet(Packet& ack, Time now) override;
  void on_due(Time now) override;
  void acknowledge(Station& station, uint64_t number);
  // Sends one frame to the first link if it may, and sets the station's next due time.
  void try_to_send(uint32_t index, Time now);
  bool has_new_frame(const Station& station) const;
  std::optional<uint64_t> frame_to_retransmit(Station& station, Time now) const;
  void send_frame(Station& station, uint64_t number, Time now);
  void change_to(const SenderSpec& changed, Time now);
  void reschedule();

  Context& context_;
  const SenderSpec& spec_;
  // The spacing of frames and the default timeout follow changes to the links.
  Arq arq_;
  AckFraming acks_;
  // It is null for a saturated sender.
  std::unique_ptr<ArrivalProcess> arrivals_;
  PacketSource source_;
  std::pmr::unsynchronized_pool_resource memory_;
  std::vector<Station> stations_;
  DeadlineTree deadlines_;
};

}  // namespace linklab

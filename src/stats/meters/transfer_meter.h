#pragma once

#include <map>
#include <vector>

#include "stats/meters/run_meters.h"

namespace linklab {

// Measures what lasts longer than one packet: how long messages take to complete, and how the windows of a few TCP
// connections change.
class TransferMeter final : public PacketObserver {
 public:
  // The completed messages of about one size.
  struct SizeClass {
    uint64_t messages = 0;
    Bits total_size;
    Seconds total_time;
  };

  // The counts and times go into the flows' meters.
  explicit TransferMeter(RunMeters& meters) : meters_(meters) {}

  void message_arrived(const Message& message) override;
  void window_sampled(const WindowSample& sample) override;
  void born(const Packet& /*packet*/) override {}
  void settled(const Packet& packet, Time now, std::optional<DropReason> reason) override;

  // The key is the sender and a number that grows with the size, by four for each doubling.
  const std::map<std::pair<uint32_t, int>, SizeClass>& size_classes() const { return size_classes_; }
  // The key is the sender and the station.
  const std::map<std::pair<uint32_t, uint32_t>, std::vector<WindowSample>>& windows() const { return windows_; }

 private:
  struct Progress {
    Message message;
    uint64_t delivered = 0;
    // The engine may run one receiver ahead of another, so the last call need not be the last delivery.
    Time last_delivery{};
    Time lateness{};
  };

  RunMeters& meters_;
  // The key is the sender, and the sequence number after the message's last.
  std::map<std::pair<uint32_t, uint64_t>, Progress> under_way_;
  std::map<std::pair<uint32_t, int>, SizeClass> size_classes_;
  std::map<std::pair<uint32_t, uint32_t>, std::vector<WindowSample>> windows_;
};

}  // namespace linklab

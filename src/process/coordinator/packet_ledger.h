#pragma once

#include <memory_resource>
#include <unordered_map>
#include <vector>

#include "control.pb.h"
#include "model/duplicate_tracker.h"

namespace linklab {

// Puts together what different processes report of each data packet, so that it is counted once: as sent, and then as
// delivered or dropped. All times are on the coordinator's clock.
class PacketLedger final : private PacketObserver {
 public:
  // The observers get each packet as they would in one process. They must not watch the meters themselves.
  PacketLedger(const Scenario& scenario, RunMeters& meters, std::vector<PacketObserver*> observers);

  // Births and copies are entered ahead of time, so that no error between two clocks can put a packet's end before
  // them.
  void expect_birth(const control::Event& event, Time at);
  void expect_copy(const control::Event& event);

  // These are called in order of time.
  void count_birth(uint32_t sender, uint64_t sequence);
  void deliver(const control::Event& event, Time now);
  // Removes one copy of the packet. Returns its station if that was the last copy and none was delivered.
  std::optional<uint32_t> drop(uint32_t sender, uint64_t sequence, std::optional<DropReason> reason, Time now);

 private:
  using Key = std::pair<uint32_t, uint64_t>;

  struct Hash {
    size_t operator()(const Key& key) const { return key.second + key.first * 0x9e3779b97f4a7c15; }
  };

  struct Entry {
    Time born = kNever;
    Bits size;
    uint32_t station = 0;
    uint32_t under_way = 1;
    bool has_copies = false;
    bool is_counted = false;
  };

  // Makes `packet_` stand for that packet, and counts it as sent if it is not yet. Returns null if it is unknown.
  Entry* load(const Key& key);

  void born(const Packet& packet) override;
  void message_arrived(const Message& message) override;
  void window_sampled(const WindowSample& sample) override;
  void settled(const Packet& packet, Time now, std::optional<DropReason> reason) override;

  RunMeters& meters_;
  std::vector<PacketObserver*> observers_;
  DuplicateTracker duplicates_;
  std::pmr::unsynchronized_pool_resource memory_;
  std::pmr::unordered_map<Key, Entry, Hash> entries_{&memory_};
  Packet packet_;
  Time lateness_of_hosts_{};
};

}  // namespace linklab

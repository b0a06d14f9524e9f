#pragma once

#include <istream>
#include <string>
#include <string_view>
#include <vector>

#include "core/error.h"
#include "core/random/distribution.h"

namespace linklab {

// The packets of a capture or a CSV file.
struct Replay {
  static constexpr size_t kMaxPackets = 20'000'000;
  static constexpr Time kLongestSpan = std::chrono::hours(24 * 365 * 10);

  struct Entry {
    Time at{};
    Bits size;
  };

  // In order of time; never empty.
  std::vector<Entry> packets;
  // It has the exact mean, even where the sizes are too many to list.
  SizeDistribution sizes;
  Bits total_size;
  size_t max_at_once = 0;
  // Whether the file ends in the middle of a record.
  bool is_cut_off = false;
  // What was taken for granted in reading it, if anything.
  std::string assumption;
  uint64_t checksum = 0;

  Time span() const { return packets.back().at - packets.front().at; }
  // Packets that all come at once count as coming in a second.
  Seconds mean_gap() const;
};

// Collects packets in the order of the file.
class ReplayBuilder {
 public:
  explicit ReplayBuilder(std::string source) : source_(std::move(source)) {}

  void add(Time at, Bits size);
  void note_cut_off() { replay_.is_cut_off = true; }
  void note_assumption(std::string words) { replay_.assumption = std::move(words); }
  // If the first packet comes at `rebase_from` or later, all move so that it comes at 0.
  Replay finish(Time rebase_from = Time::min());

 private:
  std::string source_;
  Replay replay_;
};

Replay read_pcap(const std::string& path);
Replay read_pcapng(std::istream& file, const std::string& source);
Replay parse_replay_csv(std::string_view text, const std::string& source);

}  // namespace linklab

#pragma once

#include <istream>
#include <string>
#include <string_view>
#include <vector>

#include "core/error.h"
#include "core/random/distribution.h"

// Reads the packet times and sizes that a `replay` sender sends, from pcap, pcapng or CSV. The readers throw InputError
// for a malformed or empty file.
namespace linklab {

// The packets of a capture or a CSV file.
struct Replay {
  static constexpr size_t kMaxPackets = 20'000'000;
  static constexpr Time kLongestSpan = std::chrono::hours(24 * 365 * 10);

  struct Entry {
    Time at{};
    Bits size;
  };

  // The packets in order of time. There is at least one.
  std::vector<Entry> packets;
  // The distribution of sizes. Its mean is exact, even where there are too many sizes to list.
  SizeDistribution sizes;
  Bits total_size;
  size_t max_at_once = 0;
  // Whether the file ends in the middle of a record.
  bool is_cut_off = false;
  // Describes any guess that the reader had to make, for a warning.
  std::string assumption;
  uint64_t checksum = 0;

  Time span() const { return packets.back().at - packets.front().at; }
  // Returns the mean time between packets. If all arrive at the same instant, they count as arriving within one second.
  Seconds mean_gap() const;
};

// Collects packets in the order of the file.
class ReplayBuilder {
 public:
  explicit ReplayBuilder(std::string source) : source_(std::move(source)) {}

  void add(Time at, Bits size);
  void note_cut_off() { replay_.is_cut_off = true; }
  void note_assumption(std::string words) { replay_.assumption = std::move(words); }
  // Sorts the packets. If the first is at `rebase_from` or later, all times are shifted so that it is at 0.
  Replay finish(Time rebase_from = Time::min());

 private:
  std::string source_;
  Replay replay_;
};

Replay read_pcap(const std::string& path);
Replay read_pcapng(std::istream& file, const std::string& source);
Replay parse_replay_csv(std::string_view text, const std::string& source);

}  // namespace linklab

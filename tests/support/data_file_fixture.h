#pragma once

#include "scenario/formats/data_files.h"
#include "support/capture_files.h"
#include "support/support.h"

namespace linklab {

using TimesAndSizes = std::vector<std::pair<int64_t, double>>;

// A fixture that writes trace and replay files into a temporary folder and loads or runs them.
class DataFileTest : public testing::Test {
 protected:
  // Each file has a name of its own, since two writes may fall within one tick of the file system's clock.
  std::string file(const std::string& content) { return folder_.write("file" + std::to_string(++files_), content); }
  std::string replay(const std::string& content) { return "arrivals: {replay: " + file(content) + "}"; }
  std::string trace(const std::string& content) { return "trace: " + file(content); }

  // In microseconds, by sequence; -1 for a packet that is dropped.
  static std::vector<int64_t> deliveries(const std::string& sender, const std::string& link) {
    const TracedRun run = run_traced(load(one_link(sender, link), {"packets=1e6"}));
    std::vector<int64_t> times(run.rows.size());
    for (const TraceRow& row : run.rows) times.at(row.sequence) = row.due < 0 ? -1 : row.due / 1000;
    return times;
  }

  TimesAndSizes packets_in(const std::string& content) {
    TimesAndSizes packets;
    for (const auto& [at, size] : open_replay(file(content), {})->packets)
      packets.emplace_back(at.count(), in_bytes(size));
    return packets;
  }

  std::string replay_refusal(const std::string& content) { return refusal(one_link(replay(content), "")); }
  std::string trace_refusal(const std::string& content, const std::string& keys = "") {
    return refusal(one_link("arrivals: 1ms", trace(content) + ", " + keys));
  }

  TempFolder folder_;
  int files_ = 0;
};

inline std::string pcapng_of_every_kind() {
  const CaptureBytes little;
  const CaptureBytes big{true};
  return little.section() + little.interface(1) + little.interface(101, little.resolution(9) + little.offset(100)) +
         little.simple_packet(50) + little.enhanced_packet(0, 100'000'000, 60) + little.block(0xbad, "skip") +
         little.enhanced_packet(1, 7, 70) + little.simple_packet(80) + big.section() +
         big.interface(1, big.resolution(0x82)) + big.obsolete_packet(0, 401, 9000);
}

}  // namespace linklab

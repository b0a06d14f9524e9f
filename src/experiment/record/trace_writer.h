#pragma once

#include <map>
#include <memory_resource>
#include <string>
#include <vector>

#include "core/text/files.h"
#include "experiment/record/recorder.h"
#include "scenario/spec/scenario.h"

namespace linklab {

// Writes the CSV file for --trace, with one row per packet. Rows are ordered by the model time of delivery or drop, so
// both clocks give the same order.
class TraceWriter final : public Recorder {
 public:
  TraceWriter(const std::string& path, const Scenario& scenario);

  void born(const Packet& packet) override;
  void settled(const Packet& packet, Time now, std::optional<DropReason> reason) override;

  void write_until(Time time) override;
  // Also writes a row for each packet that is still in flight.
  void commit() override;

 private:
  struct Row {
    uint32_t sender = 0;
    uint32_t station = 0;
    uint64_t sequence = 0;
    Bits size;
    Time born{};
    Time settled{};
    std::optional<Time> arrived;
    std::string_view outcome = "in_flight";
  };

  void write(const Row& row);

  OutputFile file_;
  std::vector<std::string> names_;
  std::pmr::unsynchronized_pool_resource memory_;
  std::pmr::map<std::pair<uint32_t, uint64_t>, Row> in_flight_{&memory_};
  std::vector<Row> settled_;
  std::string line_;
};

}  // namespace linklab

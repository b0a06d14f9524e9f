#include "experiment/record/trace_writer.h"

#include <fmt/compile.h>
#include <fmt/format.h>

#include <algorithm>
#include <tuple>

#include "core/text/text.h"

namespace linklab {

TraceWriter::TraceWriter(const std::string& path, const Scenario& scenario) : file_(path) {
  for (const SenderSpec& sender : scenario.senders) names_.push_back(csv_field(sender.name));
  file_.write("sender,station,sequence,size,born,due,arrived,outcome\n");
}

void TraceWriter::born(const Packet& packet) {
  in_flight_[{packet.sender, packet.sequence}] = {packet.sender, packet.station, packet.sequence, packet.size,
                                                  packet.born};
}

void TraceWriter::settled(const Packet& packet, Time now, std::optional<DropReason> reason) {
  const auto entry = in_flight_.extract({packet.sender, packet.sequence});
  if (entry.empty()) throw std::logic_error("a packet was settled twice");
  Row& row = settled_.emplace_back(entry.mapped());
  row.settled = now;
  row.outcome = reason ? kDropReasonNames[static_cast<size_t>(*reason)] : "delivered";
  if (!reason) row.arrived = now + packet.lateness;
}

void TraceWriter::write_until(Time time) {
  std::ranges::sort(settled_, {}, [](const Row& row) { return std::tuple(row.settled, row.sender, row.sequence); });
  auto row = settled_.begin();
  for (; row != settled_.end() && row->settled <= time; ++row) write(*row);
  settled_.erase(settled_.begin(), row);
}

void TraceWriter::commit() {
  write_until(kNever);
  for (const auto& [key, row] : in_flight_) write(row);
  file_.commit();
}

void TraceWriter::write(const Row& row) {
  constexpr int64_t kBillion = 1'000'000'000;
  line_.clear();
  const auto out = std::back_inserter(line_);
  const auto add_time = [&](Time time) {
    fmt::format_to(out, FMT_COMPILE("{}.{:09},"), time.count() / kBillion, time.count() % kBillion);
  };
  fmt::format_to(out, FMT_COMPILE("{},{},{},{:.6f},"), names_[row.sender], row.station, row.sequence,
                 in_bytes(row.size));
  add_time(row.born);
  if (row.arrived) {
    add_time(row.settled);
    add_time(*row.arrived);
  } else {
    line_ += ",,";
  }
  line_.append(row.outcome).push_back('\n');
  file_.write(line_);
}

}  // namespace linklab

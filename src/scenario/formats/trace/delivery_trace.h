#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/units.h"

namespace linklab {

// A Mahimahi trace: the times of a link's delivery opportunities, each of which can carry one packet of 1,500 bytes.
// The trace repeats, with its last time as the period.
struct DeliveryTrace {
  // Mahimahi counts the 4 bytes that a TUN device puts before each packet, and makes an opportunity that much larger.
  static constexpr Bits kPacketOverhead = bytes(4);
  static constexpr Bits kMtu = bytes(1500);
  static constexpr Bits kOpportunitySize = bytes(1504);
  static constexpr size_t kMaxOpportunities = 20'000'000;

  // The times never decrease, and the last is above zero.
  std::vector<Time> opportunities;
  uint64_t checksum = 0;

  Time period() const { return opportunities.back(); }
  // The rate at which it carries packets of the MTU.
  Bandwidth mean_rate() const {
    return Bandwidth(kMtu.value * static_cast<double>(opportunities.size()) / to_seconds(period()).value);
  }
  // What it can carry from time zero up to that time, in packets of the MTU.
  Bits capacity_until(Time time) const;
};

// Parses one time in milliseconds per line. Throws InputError, naming `source` and the line, if the text is not a valid
// trace.
DeliveryTrace parse_delivery_trace(std::string_view text, const std::string& source);

}  // namespace linklab

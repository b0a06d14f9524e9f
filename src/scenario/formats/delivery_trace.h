#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/units.h"

namespace linklab {

// A Mahimahi trace: the times at which a link has a chance to deliver.
struct DeliveryTrace {
  static constexpr Bits kChanceSize = bytes(1500);
  static constexpr size_t kMaxChances = 20'000'000;

  // In order, and the last is above zero.
  std::vector<Time> chances;
  uint64_t checksum = 0;

  Time period() const { return chances.back(); }
  Bandwidth mean_rate() const {
    return Bandwidth(kChanceSize.value * static_cast<double>(chances.size()) / to_seconds(period()).value);
  }
  std::string mean_rate_text() const;
};

DeliveryTrace parse_delivery_trace(std::string_view text, const std::string& source);

}  // namespace linklab

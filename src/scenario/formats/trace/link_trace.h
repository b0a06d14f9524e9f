#pragma once

#include <string>
#include <variant>

#include "scenario/formats/trace/delivery_trace.h"
#include "scenario/formats/trace/rate_table.h"

namespace linklab {

// The file that a link's `trace` names, in either of its two formats. It repeats without end.
struct LinkTrace {
  std::variant<DeliveryTrace, RateTable> content;

  // Each is null if the file has the other format.
  const DeliveryTrace* deliveries() const { return std::get_if<DeliveryTrace>(&content); }
  const RateTable* table() const { return std::get_if<RateTable>(&content); }

  Time period() const { return table() != nullptr ? table()->period : deliveries()->period(); }
  Bandwidth mean_rate() const { return table() != nullptr ? table()->mean_rate() : deliveries()->mean_rate(); }
  std::string mean_rate_text() const;
  // What the link can carry from time zero up to that time.
  Bits capacity_until(Time time) const {
    return table() != nullptr ? table()->capacity_until(time) : deliveries()->capacity_until(time);
  }
  bool loses() const { return table() != nullptr && table()->has_loss; }
  uint64_t checksum() const { return table() != nullptr ? table()->checksum : deliveries()->checksum; }
};

}  // namespace linklab

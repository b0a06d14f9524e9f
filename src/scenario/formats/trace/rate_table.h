#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "core/units.h"

namespace linklab {

// A table of a link's rate over time, perhaps with a delay and a loss probability. Each row holds until the next, and
// the table repeats.
struct RateTable {
  static constexpr size_t kMaxRows = 5'000'000;

  struct Row {
    Time from{};
    Bandwidth rate;
    Time delay{};
    double loss = 0;
    // What the link can carry in all earlier rows.
    Bits capacity_before;
  };

  // The first row starts at zero, and the times increase. At least one rate is above zero.
  std::vector<Row> rows;
  Time period{};
  Bits capacity_per_period;
  Bandwidth max_rate;
  bool has_delay = false;
  bool has_loss = false;
  uint64_t checksum = 0;
  std::vector<std::string> warnings;

  const Row& row_at(Time time) const;
  Bandwidth mean_rate() const { return Bandwidth(capacity_per_period.value / to_seconds(period).value); }
  Bits capacity_until(Time time) const;
  // How long that many bits take from that time on. Each bit goes at the rate of its own row.
  Seconds time_to_send(Bits size, Time start) const;
};

// Whether the text has several columns, where a Mahimahi trace has one.
bool is_rate_table(std::string_view text);
// Throws InputError, naming `source` and the line, if the text is not a valid table.
RateTable parse_rate_table(std::string_view text, const std::string& source);

}  // namespace linklab

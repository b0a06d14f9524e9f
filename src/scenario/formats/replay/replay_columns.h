#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/error.h"
#include "core/units.h"

// Interprets the header row of a replay CSV file.
namespace linklab {

// The columns that hold time and size, and the units of numbers that have none.
struct ReplayColumns {
  size_t time = 0;
  size_t size = 1;
  size_t count = 2;
  // A column of dates beside one of times of day.
  std::optional<size_t> date;
  // Whether the heading says that the column holds sizes.
  bool is_size_named = false;
  Time time_unit = std::chrono::seconds(1);
  Bits size_unit = bytes(1);
};

// Whether one cell names a time and another a size.
bool names_replay_columns(const std::vector<std::string>& cells);

// Finds the columns by their names. If there are just two and neither name is known, time comes first.
ReplayColumns read_replay_header(const std::vector<std::string>& cells, const SourceLocation& location);

}  // namespace linklab

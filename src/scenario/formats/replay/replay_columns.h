#pragma once

#include <string>
#include <vector>

#include "core/error.h"
#include "core/units.h"

namespace linklab {

// Where a CSV keeps time and size, and the units of its bare numbers.
struct ReplayColumns {
  size_t time = 0;
  size_t size = 1;
  size_t count = 2;
  Time time_unit = std::chrono::seconds(1);
  Bits size_unit = bytes(1);
};

// Whether one cell names a time and another a size.
bool names_replay_columns(const std::vector<std::string>& cells);

// Two columns need no names that are known: time then comes first.
ReplayColumns read_replay_header(const std::vector<std::string>& cells, const SourceLocation& location);

}  // namespace linklab

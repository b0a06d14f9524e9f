// The model times at which the packets of a run are delivered, in microseconds, with -1 for a drop.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "support/support.h"

namespace linklab {

inline std::vector<int64_t> due_micros(const std::string& text, const Settings& settings) {
  std::vector<int64_t> times;
  for (const TraceRow& row : run_traced(load(text, settings)).rows) times.push_back(row.due < 0 ? -1 : row.due / 1000);
  return times;
}

}  // namespace linklab

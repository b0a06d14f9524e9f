#include "scenario/formats/trace/link_trace.h"

#include <fmt/format.h>

namespace linklab {

std::string LinkTrace::mean_rate_text() const { return fmt::format("{:.5g} Mbit/s", mean_rate().value / 1e6); }

}  // namespace linklab

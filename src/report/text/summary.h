#pragma once

#include <string>

#include "result.pb.h"

namespace linklab {

// A run or a prediction on one screen.
std::string summarize(const result::Result& result);

// Bars for the measured delays, with a mark where theory puts each. Empty if the result has no histogram.
std::string draw_histogram(const result::Flow& flow);

// The busiest link's queue over time. Empty if the result has no timeline.
std::string draw_timeline(const result::Result& result);

}  // namespace linklab

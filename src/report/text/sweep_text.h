#pragma once

#include <string>

#include "result.pb.h"

namespace linklab {

// Returns the terminal output of `linklab sweep`, with one line per point.
std::string summarize_sweep(const result::Runs& sweep);

}  // namespace linklab

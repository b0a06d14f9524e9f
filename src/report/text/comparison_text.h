#pragma once

#include <string>

#include "result.pb.h"

namespace linklab {

// Returns the terminal output of `linklab compare`: its tables and its conclusion. There must be at least one run.
std::string summarize_comparison(const result::Runs& runs);

}  // namespace linklab

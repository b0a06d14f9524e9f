#pragma once

#include <string>

#include "result.pb.h"

namespace linklab {

// The table of `compare`, and its conclusion.
std::string summarize_comparison(const result::Runs& runs);

}  // namespace linklab

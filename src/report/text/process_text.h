#pragma once

#include <string>

#include "result.pb.h"

namespace linklab {

// The table of a run's real paths, or nothing if it ran in one process.
std::string list_paths(const result::Result& result);

}  // namespace linklab

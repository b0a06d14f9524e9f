#pragma once

#include <string>
#include <vector>

#include "result.pb.h"

namespace linklab {

// Sentences about what real programs sent, a paragraph for each direction. None for other runs.
std::vector<std::string> describe_traffic(const result::Result& result);

}  // namespace linklab

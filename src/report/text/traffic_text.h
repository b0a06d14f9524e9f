#pragma once

#include <string>
#include <vector>

#include "result.pb.h"

namespace linklab {

// Describes what real programs sent under `proxy` or `shell`, with one paragraph per direction. Returns nothing for
// other runs.
std::vector<std::string> describe_traffic(const result::Result& result);

}  // namespace linklab

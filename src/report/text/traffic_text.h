#pragma once

#include <string>
#include <vector>

#include "result.pb.h"

namespace linklab {

// Describes what real programs sent under `proxy` or `shell`, with one paragraph per direction. Returns nothing for
// other runs.
std::vector<std::string> describe_traffic(const result::Result& result);

// These are tables, with the headings in their first rows. They have no other rows unless the result has figures for
// each direction.
std::vector<std::vector<std::string>> direction_rows(const result::Result& result);
std::vector<std::vector<std::string>> largest_flow_rows(const result::Result& result);
// A sentence for each direction that has drops, marks or reordering.
std::vector<std::string> describe_outcomes(const result::Result& result);
// All three, laid out for the terminal.
std::string list_directions(const result::Result& result);

}  // namespace linklab

#pragma once

#include <string>

#include "result.pb.h"

namespace linklab {

// The table of a run's phases, followed by the reasons for verdicts other than `agrees`. It is empty if there are none.
std::string list_phases(const result::Result& result);

}  // namespace linklab

#pragma once

#include "experiment/run/options.h"
#include "result.pb.h"

namespace linklab {

// Measures this host, in a few seconds.
result::Checkup examine_host(const RunOptions& options);

// Adds what to change, from the figures alone.
void advise(result::Checkup& checkup);

}  // namespace linklab

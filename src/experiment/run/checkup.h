#pragma once

#include "experiment/run/options.h"
#include "result.pb.h"

namespace linklab {

// Measures this host, in a few seconds.
result::Checkup examine_host(const RunOptions& options);

// Adds advice on what to change, using only the measured values.
void advise(result::Checkup& checkup);

}  // namespace linklab

#pragma once

#include <string>

namespace linklab {

// Serves one run for a coordinator, over standard input and output. It starts and watches this machine's workers, and
// passes on their reports. It returns an exit status when its input closes, and no worker outlives it.
int run_agent();

}  // namespace linklab

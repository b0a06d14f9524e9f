#pragma once

#include "theory/prediction.h"
#include "theory/transport/fixed_path.h"

namespace linklab {

// Adds the goodput of the senders with endless TCP connections, and of all together.
void predict_tcp_goodputs(const Scenario& scenario, const FixedPaths& paths, Prediction& prediction);

// Adds the completion times of the senders with messages, and of all together.
void predict_completions(const Scenario& scenario, const FixedPaths& paths, Prediction& prediction);

// The time between one sender's full packets at the slowest of its links.
Seconds bottleneck_spacing(const Scenario& scenario, const FixedPath& path, Bits length);

// The completion time of a TCP message that has its path to itself and loses nothing.
Seconds slow_start_completion(const Scenario& scenario, const SenderSpec& sender, const FixedPath& path, Bits message);

}  // namespace linklab

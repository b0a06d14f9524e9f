#pragma once

#include "model/traffic/arrival_process.h"

namespace linklab {

// The process that gives a sender without TCP its packets. If the sender has a `message`, each message becomes arrivals
// of its packets, all at the same instant.
std::unique_ptr<ArrivalProcess> make_packet_arrivals(Context& context, uint32_t sender);

}  // namespace linklab

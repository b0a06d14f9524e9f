// What is known about the packets that leave a link's queue.
#pragma once

#include "theory/link_load.h"

namespace linklab {

Stream departures_of(const LinkLoad& offered, const Solution& solution);

}  // namespace linklab

#pragma once

#include "model/link/link.h"

namespace linklab {

// Makes a statistically multiplexed link with the discipline that the scenario names for it.
std::unique_ptr<Link> make_link_with_discipline(Context& context, size_t index);

}  // namespace linklab

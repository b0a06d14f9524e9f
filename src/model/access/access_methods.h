#pragma once

#include "model/link/link.h"

namespace linklab {

// Makes the link with that index in the scenario, with the access method that the scenario names for it.
std::unique_ptr<Link> make_link(Context& context, size_t index);

}  // namespace linklab

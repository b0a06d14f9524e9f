#pragma once

#include "model/link/link.h"

namespace linklab {

// Makes a first-in, first-out link. The usual case, one server of steady speed, gets a quicker class of its own.
std::unique_ptr<Link> make_fifo_link(Context& context, size_t index);

}  // namespace linklab

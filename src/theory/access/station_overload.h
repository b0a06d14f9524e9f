// Explains overload on a link that is divided among its stations.
#pragma once

#include "theory/link_load.h"

namespace linklab {

// Names an overloaded station in the remark, since the link as a whole need not be overloaded.
void explain_overload(const LinkLoad& offered, LinkPrediction& link);

}  // namespace linklab

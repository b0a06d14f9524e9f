// Detects overload at a link for which no formula fits.
#pragma once

#include "theory/prediction.h"

namespace linklab {

// Whether the link might drop excess packets, so that its queue need not grow. It is true for a discipline or access
// method that theory does not know.
bool may_drop(const Scenario& scenario, const LinkSpec& link);

// A link cannot carry more than its mean speed. If its `min_load` exceeds that and it cannot drop the excess, this
// marks it as unstable and returns true.
bool check_overload(const Scenario& scenario, const LinkSpec& link, LinkPrediction& prediction);

}  // namespace linklab

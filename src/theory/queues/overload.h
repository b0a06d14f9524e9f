#pragma once

#include "theory/prediction.h"

namespace linklab {

// Whether it can drop packets rather than let them pile up.
bool may_shed(const Scenario& scenario, const LinkSpec& link);

// Where no formula fits a link, it still carries no more than its mean speed. Marks it as unstable, and says so,
// if its `min_load` passes that and nothing sheds the excess.
bool check_overload(const Scenario& scenario, const LinkSpec& link, LinkPrediction& prediction);

}  // namespace linklab

#pragma once

#include "theory/prediction.h"

namespace linklab {

// Where no formula fits a link, it still carries no more than its mean speed. Marks it as unstable, and says so,
// if its `least_load` passes that and nothing sheds the excess.
bool check_overload(const LinkSpec& link, LinkPrediction& prediction);

}  // namespace linklab

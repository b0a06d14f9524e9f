// CoDel (RFC 8289) with a queue that can build up. No formula gives what it drops, so nothing is predicted.

#include <optional>

#include "theory/link_load.h"

namespace linklab {

std::optional<Solution> solve_codel(const LinkLoad& offered) {
  return Solution{{.inexact_reason = "no formula gives the drop rate of CoDel",
                   .rate_accuracy = RateAccuracy::kUnknown,
                   .visits = offered.visits_waiting(std::nullopt)}};
}

}  // namespace linklab

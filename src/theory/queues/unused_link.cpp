// A link that no sender uses.

#include <optional>

#include "theory/link_load.h"

namespace linklab {

std::optional<Solution> solve_unused_link(const LinkLoad& offered) {
  if (offered.stream.rate.value > 0) return std::nullopt;
  return Solution{{.model = "unused", .visits = offered.visits_waiting(Seconds())}, true, true};
}

}  // namespace linklab

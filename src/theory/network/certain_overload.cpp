#include "theory/network/certain_overload.h"

#include "core/text/text.h"
#include "theory/algorithm_traits.h"

namespace linklab {

bool may_drop(const Scenario& scenario, const LinkSpec& link) {
  return link.queueing.is_limited() || !drops_only_on_overflow(link.queueing.discipline) ||
         !is_collision_free(link.access.method) || link.netem || link.policer ||
         !link.outages.end_by(scenario.horizon()) || link.is_down || (link.trace && link.trace->loses());
}

bool check_overload(const Scenario& scenario, const LinkSpec& link, LinkPrediction& prediction) {
  if (prediction.min_load <= 1 + 1e-9 || may_drop(scenario, link)) return false;
  prediction.stable = false;
  prediction.inexact_reason =
      "it is offered " + format_percent(prediction.min_load) + " of " +
      (link.trace ? "its trace's mean rate of " + link.trace->mean_rate_text() : "what it can carry");
  return true;
}

}  // namespace linklab

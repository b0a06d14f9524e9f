#include "theory/overload.h"

#include "core/text.h"

namespace linklab {

bool may_shed(const Scenario& scenario, const LinkSpec& link) {
  return link.queueing.is_limited() || link.queueing.order == Order::kCodel || link.sharing.is_contention() ||
         link.netem || !link.outages.end_by(scenario.horizon());
}

bool check_overload(const Scenario& scenario, const LinkSpec& link, LinkPrediction& prediction) {
  if (prediction.least_load <= 1 + 1e-9 || may_shed(scenario, link)) return false;
  prediction.stable = false;
  prediction.doubt = "it is offered " + format_percent(prediction.least_load) + " of " +
                     (link.trace ? "its trace's mean rate of " + link.trace->mean_rate_text() : "what it can carry");
  return true;
}

}  // namespace linklab

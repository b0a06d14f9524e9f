#include "theory/overload.h"

#include "core/text.h"

namespace linklab {

bool check_overload(const LinkSpec& link, LinkPrediction& prediction) {
  const bool sheds = link.queueing.is_limited() || link.queueing.order == Order::kCodel ||
                     link.sharing.is_contention() || link.netem || !link.outages.ends();
  if (prediction.least_load <= 1 + 1e-9 || sheds) return false;
  prediction.stable = false;
  prediction.doubt = "it is offered " + format_percent(prediction.least_load) + " of " +
                     (link.trace ? "its trace's mean rate of " + link.trace->mean_rate_text() : "what it can carry");
  return true;
}

}  // namespace linklab

// An approximate mean wait for a stable, unlimited G/G/c queue that fits no exact formula.

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>

#include "theory/link_load.h"
#include "theory/queues/birth_death.h"
#include "theory/queues/mg1.h"

namespace linklab {

// This is Kingman's formula for one server and the Allen-Cunneen formula for several, with Krämer and Langenbach-Belz's
// correction for arrivals that are smoother than Poisson.
std::optional<Solution> solve_ggc_approximation(const LinkLoad& offered) {
  const QueueSpec& queueing = offered.link->queueing;
  const double load = offered.load() / queueing.total_speed();
  const double arrivals = offered.stream.variability;
  const double both = arrivals + offered.transmission_variability();
  if (!std::isfinite(both)) {
    return Solution{
        {.inexact_reason = "interarrival or transmission times have infinite variance, which no formula here covers",
         .visits = offered.visits_waiting(std::nullopt)}};
  }
  Seconds wait = offered.mean_transmission() *
                 (erlang_c(queueing.servers, load * queueing.servers) / queueing.total_speed() / (1 - load) * both / 2);
  if (arrivals < 1 && both > 0) wait = wait * std::exp(-2 * (1 - load) * std::pow(1 - arrivals, 2) / (3 * load * both));
  // Bursts cannot cause a longer wait than Poisson arrivals at their peak rate would.
  const std::optional<Rate> peak = offered.stream.peak;
  if (peak && queueing.servers == 1 && *peak * offered.mean_transmission() < 1)
    wait = std::min(wait, pollaczek_khinchine_wait(offered, *peak));
  wait += offered.mean_transmission() * (std::max(0.0, offered.stream.batch / queueing.total_speed() - 1) / 2);
  std::string inexact_reason = offered.why_not_poisson();
  if (inexact_reason.empty())
    inexact_reason =
        "no exact formula fits " + offered.kendall() + (queueing.speeds.empty() ? "" : " with unequal servers");
  return Solution{{.inexact_reason = inexact_reason,
                   .rate_accuracy = queueing.speeds.empty() ? RateAccuracy::kExact : RateAccuracy::kApproximate,
                   .visits = offered.visits_waiting(wait)}};
}

}  // namespace linklab

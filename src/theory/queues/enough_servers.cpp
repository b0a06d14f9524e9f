// A link with so many servers that every packet finds one idle, whatever the arrival process.

#include <optional>

#include "theory/link_load.h"

namespace linklab {

std::optional<Solution> solve_enough_servers(const LinkLoad& offered) {
  const QueueSpec& queueing = offered.link->queueing;
  // M/G/infinity has a formula of its own, which also gives the state probabilities.
  const bool has_own_formula =
      offered.is_poisson() && queueing.discipline.is_one_of({DisciplineKind::kFifo, DisciplineKind::kLifo,
                                                             DisciplineKind::kProcessorSharing, DisciplineKind::kDrr});
  if (has_own_formula) return std::nullopt;
  // A server is needed again only after this many further batches.
  const uint32_t batches = queueing.servers / offered.stream.batch;
  const bool suffice = queueing.has_infinite_servers() ||
                       offered.longest_transmission() <= offered.stream.min_gap * (batches * (1 + kLoadRounding));
  if (!suffice || !queueing.speeds.empty()) return std::nullopt;
  Solution solution{.link = {.wait_probability = 0, .visits = offered.visits_waiting(Seconds())},
                    .keeps_timing = offered.is_constant()};
  for (size_t i = 0; i < offered.inputs.size(); ++i)
    solution.link.visits[i].distribution = DelayDistribution::of(offered.inputs[i].transmission.distribution);
  return solution;
}

}  // namespace linklab

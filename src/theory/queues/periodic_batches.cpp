// Periodic stations that send at the same instants into one FIFO queue, which empties between their batches.

#include <optional>

#include "theory/link_load.h"

namespace linklab {

// The k-th packet of each batch waits for the k - 1 before it.
std::optional<Solution> solve_periodic_batches(const LinkLoad& offered) {
  const double batch = offered.stream.batch;
  const QueueSpec& queueing = offered.link->queueing;
  const bool holds_batch = !queueing.buffer_size && queueing.capacity() >= offered.stream.batch;
  if (!offered.stream.is_periodic() || batch == 1 || queueing.servers > 1 || !holds_batch) return std::nullopt;
  if (offered.longest_transmission() * batch > offered.stream.min_gap * (1 + kLoadRounding)) return std::nullopt;
  return Solution{{.wait_probability = 1 - 1 / batch,
                   .visits = offered.visits_waiting(offered.mean_transmission() * (batch - 1) / 2)}};
}

}  // namespace linklab

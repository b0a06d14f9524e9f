// A queue whose settings make no difference to this traffic is solved as the simpler queue that it equals.

#include <algorithm>
#include <cmath>
#include <optional>

#include "core/limits.h"
#include "theory/formulas.h"
#include "theory/link_load.h"

namespace linklab {
namespace {

// A buffer that is given as a size holds a fixed number of packets, if they all have one length.
bool count_buffer_in_packets(const LinkLoad& offered, QueueSpec& queueing) {
  const Distribution& length = offered.inputs.front().sender->length.distribution;
  const auto has_that_length = [&](const Input& input) { return input.sender->length.distribution.is_like(length); };
  if (!queueing.buffer_size || !length.is_constant() || length.is_zero() ||
      !std::ranges::all_of(offered.inputs, has_that_length))
    return false;
  const double packets = std::floor(queueing.buffer_size->value / length.mean() * (1 + kLoadRounding));
  if (packets > limits::kPacketsInFlight) return false;
  queueing.buffer_packets = static_cast<uint64_t>(packets);
  queueing.buffer_size.reset();
  return true;
}

// Priorities need two classes to have an effect, and deficit round robin needs two stations.
bool serve_in_order(const LinkLoad& offered, QueueSpec& queueing) {
  const SenderSpec& first = *offered.inputs.front().sender;
  const bool has_one_class =
      queueing.discipline.is_one_of({DisciplineKind::kPriority, DisciplineKind::kPreemptivePriority}) &&
      std::ranges::all_of(offered.inputs, [&](const Input& input) { return input.sender->priority == first.priority; });
  const bool has_one_station = queueing.discipline == DisciplineKind::kDrr && !queueing.is_limited() &&
                               offered.inputs.size() == 1 && first.count == 1;
  if (has_one_class || has_one_station) queueing.discipline = QueueSpec().discipline;
  return has_one_class || has_one_station;
}

}  // namespace

std::optional<Solution> solve_equivalent_queue(const LinkLoad& offered) {
  QueueSpec simpler = offered.link->queueing;
  if (!count_buffer_in_packets(offered, simpler) && !serve_in_order(offered, simpler)) return std::nullopt;
  return solve_with_queue(offered, simpler);
}

}  // namespace linklab

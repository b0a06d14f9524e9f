// An approximate mean wait for a stable, unlimited G/G/c queue that fits no exact formula.

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>

#include "theory/link_load.h"
#include "theory/queues/wait_range.h"

namespace linklab {
namespace {

// A periodic batch waits like one long packet, and each of its packets also waits for those before it.
WaitRange periodic_batch_wait(const LinkLoad& offered) {
  const double batch = offered.stream.batch;
  QueueMoments whole = QueueMoments::of(offered);
  whole.mean_transmission = whole.mean_transmission * batch;
  whole.transmission_variability /= batch;
  Stream batches = offered.stream;
  batches.max_together = batches.batch = 1;
  return estimate_wait(whole, batches).shifted(offered.mean_transmission() * ((batch - 1) / 2));
}

// Processor sharing slows all packets by about the same factor. That factor is the one of exponential transmission
// times if arrivals are Poisson, and otherwise depends on their distribution too.
WaitRange shared_wait(const LinkLoad& offered, const Input& input) {
  QueueMoments queue = QueueMoments::of(offered);
  const double variability = std::exchange(queue.transmission_variability, 1);
  WaitRange range = estimate_wait(queue, offered.stream);
  queue.transmission_variability = std::min(variability, 1.0);
  const WaitRange own = estimate_wait(queue, offered.stream).scaled(2 / (1 + queue.transmission_variability));
  range = {std::min(range.low, own.low), (range.best + own.best) / 2, std::max(range.high, own.high)};
  range.low = offered.has_correlated_lengths() ? Seconds() : range.low * (1 - smooth_share(offered));
  return range.scaled(input.transmission.mean() / offered.mean_transmission());
}

// Deficit round robin favours stations that send little, and packets that are short, as processor sharing does.
WaitRange round_robin_wait(const LinkLoad& offered, const Input& input, WaitRange fifo) {
  if (offered.inputs.size() == 1 && offered.is_constant()) return fifo;
  const double spare = 1 - QueueMoments::of(offered).utilization;
  const Seconds shared = shared_wait(offered, input).high;
  fifo.low = fifo.low * (offered.inputs.size() > 1 ? spare : std::sqrt(spare));
  fifo.high = std::max(fifo.high, (fifo.high + shared) / 2);
  return fifo;
}

}  // namespace

std::optional<Solution> solve_ggc_approximation(const LinkLoad& offered) {
  const QueueSpec& queueing = offered.link->queueing;
  Solution solution{{.visits = offered.visits_waiting(std::nullopt)}};
  LinkPrediction& link = solution.link;
  if (!std::isfinite(offered.stream.variability + offered.transmission_variability())) {
    link.inexact_reason = "interarrival or transmission times have infinite variance, which no formula here covers";
    return solution;
  }
  std::string reason = offered.why_not_poisson();
  if (!queueing.speeds.empty()) {
    link.inexact_reason = "no formula here covers unequal servers with this traffic";
    return solution;
  }
  if (reason.empty()) reason = "no exact formula fits " + offered.kendall();
  const bool is_batch = offered.stream.is_periodic() && offered.stream.batch > 1 && queueing.servers == 1;
  const WaitRange fifo = is_batch ? periodic_batch_wait(offered) : estimate_wait(offered);
  for (size_t i = 0; i < link.visits.size(); ++i) {
    WaitRange range = fifo;
    if (queueing.discipline == DisciplineKind::kProcessorSharing) range = shared_wait(offered, offered.inputs[i]);
    if (queueing.discipline == DisciplineKind::kDrr) range = round_robin_wait(offered, offered.inputs[i], fifo);
    set_approximate_wait(link.visits[i], range, reason);
  }
  return solution;
}

}  // namespace linklab

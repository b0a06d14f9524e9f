#include "theory/transient.h"

#include <algorithm>
#include <cmath>

#include "maths/markov.h"
#include "scenario/walk.h"

namespace linklab {
namespace {

struct MarkovQueue {
  Rate arrivals;
  Distribution transmission;
};

std::optional<MarkovQueue> as_markov_queue(const Scenario& scenario, size_t index) {
  const LinkSpec& link = scenario.links[index];
  const Queueing& queueing = link.queueing;
  if (link.sharing.access != Access::kStatistical || !link.processing.law.is_zero() || !queueing.speeds.empty() ||
      queueing.room_size || queueing.order >= Order::kDrr || !link.beyond_theory.empty()) {
    return std::nullopt;
  }
  std::optional<MarkovQueue> queue;
  for (const SenderSpec& sender : scenario.senders) {
    const Walk walk(scenario, sender);
    const auto is_here = [&](const Walk::Move& move) {
      return move.step != Walk::kReceiver && walk.steps()[move.step].link == index;
    };
    const auto leads_here = [&](const Walk::Step& step) { return std::ranges::any_of(step.moves, is_here); };
    if (sender.arq || std::ranges::any_of(walk.steps(), leads_here)) return std::nullopt;
    for (const Walk::Move& entry : walk.entries()) {
      if (!is_here(entry)) continue;
      const Distribution law = link.transmission(sender).law;
      const bool by_chance = sender.to.balance == Balance::kShares || sender.to.balance == Balance::kRandom;
      if (!queue) queue = {Rate(), law};
      if (!sender.arrivals.is_poisson() || !sender.start.law.is_zero() || !by_chance ||
          !law.is_like(queue->transmission))
        return std::nullopt;
      queue->arrivals += sender.rate() * entry.share;
    }
  }
  return queue && queue->transmission.shape() == Distribution::Shape::kExponential ? queue : std::nullopt;
}

}  // namespace

std::vector<std::vector<double>> predict_transient(const Scenario& scenario, size_t link, Seconds step, size_t points) {
  const std::optional<MarkovQueue> queue = as_markov_queue(scenario, link);
  if (!queue) return {};
  const Queueing& queueing = scenario.links[link].queueing;
  const double each = 1 / queue->transmission.mean();
  const double born = queue->arrivals * step;
  const double load = queue->arrivals.value / each;
  std::vector<std::vector<double>> rows = {{1}};
  constexpr double kMostWork = 3e8;
  for (double work = 0; rows.size() < points;) {
    // The chain is cut off where one step cannot take the queue, and no steady state would.
    std::vector<double> start = rows.back();
    double reach = static_cast<double>(start.size()) + born + 10 * std::sqrt(born) + 30;
    if (load < queueing.servers) reach = std::min(reach, queueing.servers + 40 / std::log(queueing.servers / load) + 1);
    reach = std::max(std::min(reach, static_cast<double>(queueing.capacity()) + 1), static_cast<double>(start.size()));
    work += reach * (born + std::min<double>(reach, queueing.servers) * each * step.value + 30);
    if (work > kMostWork) break;
    MarkovChain chain{static_cast<uint32_t>(reach), {}, true};
    for (uint32_t n = 1; n < chain.states; ++n) {
      chain.moves.insert(chain.moves.end(),
                         {{n - 1, n, queue->arrivals.value}, {n, n - 1, each * std::min(n, queueing.servers)}});
    }
    start.resize(chain.states);
    std::optional<std::vector<double>> next = distribution_after(chain, start, step.value);
    if (!next) break;
    while (next->size() > 1 && next->back() < 1e-16) next->pop_back();
    rows.push_back(std::move(*next));
  }
  return rows;
}

}  // namespace linklab

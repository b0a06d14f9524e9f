// M/G/1/K, from the Markov chain of the number of packets that a departure leaves behind, and an approximation of
// M/G/c/K that builds on it.

#include <algorithm>
#include <optional>

#include "theory/link_load.h"
#include "theory/queues/birth_death.h"
#include "theory/queues/occupancy.h"
#include "theory/queues/poisson_counts.h"

namespace linklab {
namespace {

// Above this variability of the transmission times, several servers no longer behave like one fast server.
constexpr double kMaxVariabilityOfServers = 1.5;

// The state probabilities of one server that is as fast as all the link's servers together. Admitted arrivals find the
// same distribution as departures leave, and the others find the system full.
std::optional<std::vector<double>> one_server_states(const LinkLoad& offered) {
  constexpr size_t kMaxDistributions = 256;
  const QueueSpec& queueing = offered.link->queueing;
  std::vector<std::pair<double, Distribution>> times;
  for (const Input& input : offered.inputs) {
    const Distribution time = input.transmission.distribution.scaled(1 / queueing.total_speed());
    auto same = std::ranges::find_if(times, [&](const auto& known) { return known.second.is_like(time); });
    if (same == times.end()) same = times.emplace(times.end(), 0, time);
    same->first += input.rate / offered.stream.rate;
    if (times.size() > kMaxDistributions) return std::nullopt;
  }
  std::optional<CappedChain> chain = solve_capped_chain(times, offered.stream.rate, queueing.buffer_packets);
  if (!chain) return std::nullopt;
  chain->states.push_back(chain->overflow);
  for (double& state : chain->states) state /= 1 + chain->overflow;
  return chain->states;
}

// Hokstad's approximation. While a server is idle the states are those of M/M/c, and beyond that those of one fast
// server.
std::vector<double> with_several_servers(const LinkLoad& offered, const std::vector<double>& fast) {
  const size_t servers = offered.link->queueing.servers;
  const double load = offered.load();
  return birth_death_states(offered.link->queueing.capacity(), [&](size_t n) {
    if (n < servers) return load / static_cast<double>(n);
    return std::max(fast[n - servers + 1], 1e-300) / std::max(fast[n - servers], 1e-300);
  });
}

}  // namespace

std::optional<Solution> solve_mg1k(const LinkLoad& offered) {
  const QueueSpec& queueing = offered.link->queueing;
  // Priorities change who waits, but not how many do, if all packets take equally long on average.
  const bool has_priorities = queueing.discipline == DisciplineKind::kPriority;
  if (!offered.is_poisson() || !queueing.is_limited() || queueing.buffer_size || !queueing.speeds.empty() ||
      (has_priorities && !offered.common_distribution()))
    return std::nullopt;
  const bool is_exact = queueing.servers == 1 || offered.is_exponential();
  if (!is_exact && offered.transmission_variability() > kMaxVariabilityOfServers) return std::nullopt;
  const std::optional<std::vector<double>> states = one_server_states(offered);
  if (!states) return std::nullopt;

  Solution solution =
      describe_occupancy(offered, {queueing.servers == 1 ? *states : with_several_servers(offered, *states)});
  LinkPrediction& link = solution.link;
  link.relaxation_packets *= std::clamp(offered.transmission_variability(), 1.0, 1e6);
  if (!is_exact) {
    link.inexact_reason = "no exact formula fits " + offered.kendall() + ", so its servers are treated as one fast one";
    link.rate_accuracy = RateAccuracy::kApproximate;
    link.states.clear();
  }
  if (!has_priorities) return solution;
  for (VisitPrediction& visit : link.visits) {
    visit.wait.reset();
    visit.inexact_reason = "no formula here gives the waits of priority classes in a finite queue";
  }
  return solution;
}

}  // namespace linklab

// Queues whose number in the system is a Markov chain: M/M/c, M/M/c/K, unequal servers, and those that have the same
// states whatever the law of transmission: M/G/c/c, M/G/∞ and processor sharing.

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "maths/markov.h"
#include "theory/link_load.h"
#include "theory/queues/birth_death.h"

namespace linklab {
namespace {

// Whether the order of service leaves the number in the system, and each sender's mean wait, as under FIFO.
bool is_blind(const DisciplineKind& order) { return order == DisciplineKind::kFifo || order == DisciplineKind::kLifo; }

// States 0 to c, or to K, and above them a geometric tail.
struct Occupancy {
  std::vector<double> states;
  double tail_ratio = 0;

  double tail() const { return states.back() * tail_ratio / (1 - tail_ratio); }
  double at(size_t n) const {
    return n < states.size() ? states[n] : states.back() * std::pow(tail_ratio, n + 1 - states.size());
  }
  void normalize() {
    const double sum = std::reduce(states.begin(), states.end()) + tail();
    for (double& state : states) state /= sum;
  }
};

Solution describe_occupancy(const LinkLoad& offer, const Occupancy& occupancy) {
  const QueueSpec& queueing = offer.link->queueing;
  const size_t places = occupancy.states.size() - (queueing.is_limited() ? 1 : 0);
  double admitted = occupancy.tail();
  double waits = admitted;
  double waiting = admitted / (1 - occupancy.tail_ratio);
  double busy = admitted * queueing.servers;
  for (size_t n = 0; n < occupancy.states.size(); ++n) {
    const double chance = occupancy.states[n];
    const size_t served = std::min<size_t>(n, queueing.servers);
    admitted += n < places ? chance : 0;
    waits += n < places && n >= queueing.servers ? chance : 0;
    waiting += chance * static_cast<double>(n - served);
    busy += chance * static_cast<double>(served);
  }
  if (!queueing.is_limited()) admitted = 1;
  const Rate carried = offer.stream.rate * admitted;
  Solution solution{{.inexact_reason = offer.why_not_poisson(),
                     .utilization = busy / queueing.servers,
                     .wait_probability = waits / admitted,
                     .blocking = queueing.is_limited() ? occupancy.states.back() : 0,
                     .states = list_states([&](size_t n) { return occupancy.at(n); }),
                     .visits = offer.visits_waiting(Seconds(waiting / carried.value))},
                    !queueing.is_limited()};
  for (VisitPrediction& visit : solution.link.visits) {
    visit.carried = admitted;
    if (!queueing.speeds.empty()) visit.transmission = Seconds(busy / carried.value);
  }
  // A finite queue forgets no slower than a random walk crosses it.
  const double slack =
      std::max(std::abs(1 - offer.load() / queueing.total_speed()), 3.0 / static_cast<double>(queueing.capacity()));
  solution.link.memory = busy + (waits > 1e-6 ? 2 / (slack * slack) : 0);
  return solution;
}

Occupancy equal_servers(const LinkLoad& offer) {
  const QueueSpec& queueing = offer.link->queueing;
  const double load = offer.load();
  const auto ratio = [&](size_t n) { return load / static_cast<double>(std::min<size_t>(n, queueing.servers)); };
  // Far beyond the load, further servers are never used.
  const auto ever_used = static_cast<size_t>(std::min<double>(queueing.servers, load + 40 * std::sqrt(load) + 400));
  Occupancy occupancy{birth_death_states(queueing.is_limited() ? queueing.capacity() : ever_used, ratio)};
  if (!queueing.is_limited() && ever_used == queueing.servers) occupancy.tail_ratio = load / queueing.servers;
  occupancy.normalize();
  return occupancy;
}

// A packet that finds n ahead leaves with the (n + 1)-th departure.
DelayDistribution finite_queue_law(std::vector<double> found, Seconds mean) {
  found.pop_back();
  std::partial_sum(found.rbegin(), found.rend(), found.rbegin());
  return {[at_least = std::move(found), mean](Seconds time) {
    if (time.value <= 0) return 1.0;
    const double expected = time / mean;
    const double spread = 10 * std::sqrt(expected) + 30;
    const double last = std::min(expected + spread, static_cast<double>(at_least.size()));
    double sum = 0;
    for (auto n = static_cast<size_t>(std::clamp(expected - spread, 0.0, last)); static_cast<double>(n) < last; ++n) {
      const auto count = static_cast<double>(n);
      sum += at_least[n] * std::exp(count * std::log(expected) - expected - log_factorial(count));
    }
    return sum / at_least.front();
  }};
}

// A state is the set of busy servers. Once all are busy, the queue above them is a birth-and-death chain.
Occupancy unequal_servers(const LinkLoad& offer) {
  const QueueSpec& queueing = offer.link->queueing;
  MarkovChain chain{1U << queueing.servers, {}, true};
  for (uint32_t busy = 0; busy < chain.states; ++busy) {
    if (busy + 1 < chain.states) chain.moves.push_back({busy, busy | 1U << std::countr_one(busy), offer.load()});
    for (uint32_t server = 0; server < queueing.servers; ++server) {
      if ((busy >> server & 1) != 0) chain.moves.push_back({busy, busy ^ 1U << server, queueing.speeds[server]});
    }
  }
  const std::vector<double> sets = stationary_distribution(chain);
  std::vector<double> counts(queueing.servers + 1, 1e-300);
  for (uint32_t busy = 0; busy < chain.states; ++busy) counts[std::popcount(busy)] += std::max(0.0, sets[busy]);
  const double beyond = offer.load() / queueing.total_speed();
  const auto ratio = [&](size_t n) { return n < counts.size() ? counts[n] / counts[n - 1] : beyond; };
  Occupancy occupancy{birth_death_states(queueing.is_limited() ? queueing.capacity() : queueing.servers, ratio),
                      queueing.is_limited() ? 0 : beyond};
  occupancy.normalize();
  return occupancy;
}

}  // namespace

std::optional<Solution> solve_birth_death(const LinkLoad& offer) {
  const QueueSpec& queueing = offer.link->queueing;
  const bool shares = queueing.discipline == DisciplineKind::kProcessorSharing;
  const bool never_waits = (queueing.buffer_packets == 0 || queueing.has_infinite_servers()) &&
                           queueing.discipline != DisciplineKind::kPreemptivePriority;
  const bool is_markov = offer.is_exponential() && is_blind(queueing.discipline);
  if (!offer.stream.is_poisson() || !queueing.speeds.empty() || queueing.buffer_size ||
      !(is_markov || shares || never_waits))
    return std::nullopt;

  const Occupancy occupancy = equal_servers(offer);
  Solution solution = describe_occupancy(offer, occupancy);
  LinkPrediction& link = solution.link;
  const Seconds mean = offer.mean_transmission();
  for (size_t i = 0; i < link.visits.size(); ++i) {
    VisitPrediction& visit = link.visits[i];
    const Distribution& transmission = offer.inputs[i].transmission.distribution;
    if (never_waits) {
      visit.distribution = DelayDistribution::of(transmission);
    } else if (shares) {
      // Every packet is slowed by the same factor.
      visit.wait = *visit.wait * (visit.transmission / mean);
    } else if (queueing.discipline == DisciplineKind::kFifo && !queueing.is_limited()) {
      visit.distribution =
          exponential_mix_law({{*link.wait_probability, mean.value / (queueing.servers - offer.load())}}, transmission);
    } else if (queueing.discipline == DisciplineKind::kFifo && queueing.servers == 1) {
      visit.distribution = finite_queue_law(occupancy.states, mean);
    }
  }
  if (shares && !never_waits) link.wait_probability.reset();
  link.memory *= std::max(1.0, std::min(offer.transmission_variability(), 1e6));
  return solution;
}

std::optional<Solution> solve_unequal_servers(const LinkLoad& offer) {
  constexpr uint32_t kMaxServers = 12;
  const QueueSpec& queueing = offer.link->queueing;
  const bool fits =
      offer.stream.is_poisson() && offer.is_exponential() && is_blind(queueing.discipline) && !queueing.buffer_size;
  if (queueing.speeds.empty() || queueing.servers > kMaxServers || !fits) return std::nullopt;
  Solution solution = describe_occupancy(offer, unequal_servers(offer));
  solution.keeps_poisson = false;
  return solution;
}

// For a finite queue that fits nothing else: M/M/c/K at the same rates, with equal servers.
std::optional<Solution> solve_finite_roughly(const LinkLoad& offer) {
  const QueueSpec& queueing = offer.link->queueing;
  if (!queueing.is_limited()) return std::nullopt;
  LinkSpec alike;
  alike.name = offer.link->name;
  alike.queueing = {.servers = queueing.servers, .buffer_packets = queueing.buffer_packets};
  if (queueing.buffer_size) {
    Bits size;
    for (const Input& input : offer.inputs) size += input.sender->length.mean() * (input.rate / offer.stream.rate);
    alike.queueing.buffer_packets =
        static_cast<uint64_t>(std::min(*queueing.buffer_size / std::max(size, Bits(1)), 1e6));
  }
  LinkLoad plain{&alike, offer.inputs, Stream::poisson(offer.stream.rate)};
  for (Input& input : plain.inputs)
    input.transmission.distribution = input.transmission.distribution.scaled(queueing.servers / queueing.total_speed());
  Solution solution = describe_occupancy(plain, equal_servers(plain));
  solution.link.inexact_reason = "no exact formula fits this finite queue, so it is taken for M/M/c/K";
  solution.link.rates = Rates::kApproximate;
  solution.link.states.clear();
  return solution;
}

}  // namespace linklab

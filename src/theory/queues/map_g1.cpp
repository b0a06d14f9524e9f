// MAP/G/1: Markovian arrivals, such as those of on-off sources, at one FIFO server with an unlimited buffer.

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

#include "theory/link_load.h"
#include "theory/queues/phase_process.h"
#include "theory/queues/poisson_counts.h"
#include "theory/queues/wait_range.h"

namespace linklab {
namespace {

// Under FIFO, a packet waits for the unfinished work that it finds.
std::optional<std::vector<WorkFound>> work_found(const LinkLoad& offered, const PhaseProcess& process) {
  constexpr size_t kMaxTerms = 3000;
  const Rate rate(process.arrivals.fastest_rate());
  std::vector<ServiceTime> services;
  for (const Input& input : offered.inputs) {
    const Distribution& time = input.transmission.distribution;
    // The series must cover practically all of the mean.
    if (time.excess(kMaxTerms / (2 * rate.value)) > 1e-7 * time.mean()) return std::nullopt;
    services.push_back({count_tails(time, rate, kMaxTerms, 1e-17), time.moment(2)});
  }
  return work_found_by_arrivals(process.arrivals, services);
}

// A time that is nearly constant would need endless stages. The wait is close to linear in the reciprocal of their
// number, so two solutions are extrapolated, and the size of that step says how far the result can be trusted.
bool extrapolate_waits(const LinkLoad& offered, const PhaseProcess& fine, uint32_t stages, LinkPrediction& link) {
  const std::optional<PhaseProcess> coarse = fine.lacks_stages ? describe_phases(offered, stages / 2) : std::nullopt;
  const std::optional<std::vector<WorkFound>> rough = coarse ? work_found(offered, *coarse) : std::nullopt;
  if (fine.lacks_stages && !rough) return false;
  for (size_t i = 0; i < link.visits.size(); ++i) {
    const Seconds wait = *link.visits[i].wait;
    const Seconds step = rough ? Seconds((*rough)[i].mean) - wait : Seconds();
    const Seconds best = std::max(wait - step, Seconds());
    const Seconds margin = Seconds(std::abs(step.value)) * 0.6 + best * 0.08;
    if (!WaitRange{std::max(best - margin, Seconds()), best, best + margin}.is_narrow(link.visits[i].transmission))
      return false;
    link.visits[i].wait = best;
  }
  link.inexact_reason = offered.why_not_poisson() + ", and Erlang distributions stand in for its times";
  link.wait_probability.reset();
  return true;
}

}  // namespace

std::optional<Solution> solve_map_g1(const LinkLoad& offered) {
  constexpr uint32_t kStages = 24;
  if (offered.stream.is_poisson() || !offered.link->queueing.is_plain() || !std::isfinite(offered.moment(2)))
    return std::nullopt;
  const std::optional<PhaseProcess> process = describe_phases(offered, kStages);
  const std::optional<std::vector<WorkFound>> found = process ? work_found(offered, *process) : std::nullopt;
  if (!found) return std::nullopt;
  Solution solution{{.wait_probability = 0, .visits = offered.visits_waiting(Seconds())}};
  LinkPrediction& link = solution.link;
  for (size_t i = 0; i < found->size(); ++i) {
    link.visits[i].wait = Seconds((*found)[i].mean);
    *link.wait_probability +=
        std::max(0.0, 1 - (*found)[i].idle_probability) * (offered.inputs[i].rate / offered.stream.rate);
  }
  if (process->is_fitted && !extrapolate_waits(offered, *process, kStages, link)) return std::nullopt;
  if (!process->is_fitted) link.states = {1 - offered.load()};
  link.relaxation_packets = relaxation_packets_of(offered, *process);
  return solution;
}

}  // namespace linklab

#include <algorithm>

#include <cmath>
#include "theory/link_load.h"
#include "theory/network/max_min.h"

namespace linklab {

// Fair queueing under overload, where the stations get max-min fair shares of the bits.
namespace {

double weight_of(const LinkLoad& offered, const Input& input) {
  return offered.link->queueing.discipline == DisciplineKind::kDrr ? input.sender->weight : 1;
}

// A station gets its share only if its part of the buffer holds a few packets, and all that it may send in one round.
// With a single station, other formulas say more.
bool has_room_for_all(const LinkLoad& offered) {
  const QueueSpec& queueing = offered.link->queueing;
  double stations = 0;
  double needed = 0;
  for (const Input& input : offered.inputs) {
    const Bits length = std::max(input.sender->length.mean(), Bits(1));
    const double packets =
        std::max(5.0, 1.5 * weight_of(offered, input) * (queueing.discipline.size("quantum") / length));
    stations += input.sender->count;
    needed = std::max(needed, queueing.buffer_size ? packets * length.value : packets);
  }
  const double room = queueing.buffer_size ? queueing.buffer_size->value : static_cast<double>(queueing.buffer_packets);
  const bool has_queues =
      queueing.discipline == DisciplineKind::kDrr ? stations > 1 : stations <= queueing.discipline.number("flows");
  return has_queues && room >= needed * stations;
}

// A random station whose demand is near its share sometimes exceeds it, and then loses packets that fluid would not.
// Under FQ-CoDel, so does one whose busy periods outlast CoDel's interval.
bool are_shares_clear(const LinkLoad& offered, const std::vector<VisitPrediction>& visits) {
  const DisciplineKind& discipline = offered.link->queueing.discipline;
  const auto bit_rate = [&](size_t i) {
    const Input& input = offered.inputs[i];
    return input.rate.value * input.sender->length.mean().value / input.sender->count / weight_of(offered, input);
  };
  double share = 0;
  for (size_t i = 0; i < visits.size(); ++i) share = std::max(share, bit_rate(i) * visits[i].carried);
  for (size_t i = 0; i < visits.size(); ++i) {
    const SenderSpec& sender = *offered.inputs[i].sender;
    const double variability =
        sender.arrivals.gaps.distribution.variability() + sender.length.distribution.variability();
    if (sender.arrivals.kind != Arrivals::Kind::kGaps || variability > 2.01) return false;
    const double use = bit_rate(i) / share;
    if (variability == 0 || use >= 1.2) continue;
    const Seconds round = std::max(discipline.size("quantum"), sender.length.mean()) / Bandwidth(share);
    if (use > 0.75 || (discipline == DisciplineKind::kFqCodel &&
                       round / std::pow(1 - use, 2) > to_seconds(discipline.time("interval"))))
      return false;
  }
  return true;
}

std::vector<VisitPrediction> share_fairly(const LinkLoad& offered) {
  const QueueSpec& queueing = offered.link->queueing;
  std::vector<Claim> claims;
  for (const Input& input : offered.inputs) {
    // A flow of empty packets uses no credit, so it is never held back.
    const double bits = std::max(input.sender->length.mean().value * input.sender->fill, 1e-9);
    claims.push_back({input.rate,
                      weight_of(offered, input) * input.sender->count / bits,
                      {{0, input.transmission.mean() / queueing.total_speed()}}});
  }
  const std::vector<FairShare> shares = max_min_shares(claims, 1);
  const bool is_just_full =
      std::ranges::none_of(shares, [](const FairShare& share) { return share.bottleneck.has_value(); });
  const auto level_of = [](const Claim& claim) { return claim.demand.value / claim.weight; };
  const double highest = level_of(std::ranges::max(claims, {}, level_of));
  std::vector<VisitPrediction> visits = offered.visits_waiting(std::nullopt);
  for (size_t i = 0; i < visits.size(); ++i) {
    visits[i].carried = shares[i].bottleneck ? shares[i].rate / claims[i].demand : 1;
    visits[i].stable = is_just_full ? level_of(claims[i]) < highest * (1 - 1e-9) : !shares[i].bottleneck;
  }
  return visits;
}

}  // namespace

// Deficit round robin (Shreedhar and Varghese) with an unlimited buffer. The queues of the stations that demand more
// than their shares grow without bound.
std::optional<Solution> solve_deficit_round_robin(const LinkLoad& offered) {
  const QueueSpec& queueing = offered.link->queueing;
  if (queueing.is_limited() || offered.load() < queueing.total_speed() * (1 - 1e-12)) return std::nullopt;
  Solution solution{{.visits = share_fairly(offered)}};
  for (VisitPrediction& visit : solution.link.visits) {
    if (visit.stable) visit.inexact_reason = "no formula gives the wait under deficit round robin";
  }
  return solution;
}

// A discipline that drops from the longest queue gives about the same shares.
std::optional<Solution> solve_fair_shares(const LinkLoad& offered) {
  const QueueSpec& queueing = offered.link->queueing;
  const bool is_drr = queueing.discipline == DisciplineKind::kDrr;
  if (offered.load() > 1.05 * queueing.total_speed() && has_room_for_all(offered)) {
    Solution solution{
        {.inexact_reason = "the stations get about their max-min fair shares, and no formula gives their waits",
         .rate_accuracy = RateAccuracy::kApproximate,
         .visits = share_fairly(offered)}};
    for (VisitPrediction& visit : solution.link.visits) visit.stable = true;
    if (are_shares_clear(offered, solution.link.visits)) return solution;
  }
  const auto has_other_weight = [&](const Input& input) {
    return input.sender->weight != offered.inputs.front().sender->weight;
  };
  if (is_drr && std::ranges::none_of(offered.inputs, has_other_weight)) return std::nullopt;
  return Solution{{.inexact_reason = is_drr ? "no formula gives the waits under unequal weights"
                                            : "no formula gives the drop rate of CoDel",
                   .rate_accuracy = is_drr && !queueing.is_limited() ? RateAccuracy::kExact : RateAccuracy::kUnknown,
                   .visits = offered.visits_waiting(std::nullopt)}};
}

}  // namespace linklab

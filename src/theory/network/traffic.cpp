#include "theory/network/traffic.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "core/text/text.h"
#include "maths/graph.h"
#include "theory/errors/wire.h"
#include "theory/network/pure_delay.h"
#include "theory/queues/overload.h"

namespace linklab {
namespace {

Solution solve_as_mm1(const LinkLoad& offer) {
  Solution own = solve(offer);
  if (offer.load() == 0) return own;
  const LinkSpec plain{.name = offer.link->name};
  LinkLoad imposed{&plain, offer.inputs, Stream::poisson(offer.stream.rate)};
  for (Input& input : imposed.inputs)
    input.transmission = {
        Distribution::exponential(offer.mean_transmission().value / offer.link->queueing.total_speed())};
  Solution solution = solve(imposed);
  solution.link.imposed = own.link.model != solution.link.model || !own.link.inexact_reason.empty();
  if (solution.link.imposed) {
    solution.link.remark = "held against M/M/1 as asked, though " +
                           (own.link.inexact_reason.empty() ? "it is " + own.link.model : own.link.inexact_reason);
  }
  return solution;
}

Solution without_known_traffic(const LinkLoad& offer, const LinkPrediction& link, const std::string& reason) {
  const std::string inexact_reason = link.rates == Rates::kUnknown ? link.inexact_reason : reason;
  Solution solution{{.model = offer.link->access.is_statistical() ? "G/G" + offer.kendall_tail() : link.model,
                     .inexact_reason = inexact_reason,
                     .offered_load = link.offered_load,
                     .visits = offer.visits_waiting(std::nullopt)}};
  for (VisitPrediction& visit : solution.link.visits) visit.inexact_reason = inexact_reason;
  return solution;
}

void pass_through_wire(const LinkSpec& link, LinkPrediction& prediction, Stream& stream) {
  const GilbertElliott& chain = link.impairments.loss;
  if (!chain.loses()) return;
  prediction.loss = mean_loss(chain);
  prediction.loss_burst = mean_loss_burst(chain);
  if (!is_memoryless(chain)) {
    prediction.memory = std::max(prediction.memory, 2 / (chain.to_bad + chain.to_good));
    stream = stream.irregular(in_quotes(link.name) + " loses packets in bursts");
  }
  stream = stream.split(1 - prediction.loss, Balance::kShares);
}

Stream departures_of(const LinkLoad& offer, const Solution& solution) {
  if (solution.keeps_timing || offer.stream.rate.value == 0) return offer.stream;
  Rate rate;
  for (size_t i = 0; i < offer.inputs.size(); ++i) rate += offer.inputs[i].rate * solution.link.visits[i].carried;
  Stream out = Stream::poisson(rate);
  if (!solution.keeps_poisson || !offer.why_not_poisson().empty()) {
    out = offer.stream.irregular(in_quotes(offer.link->name) + " changes their timing");
    out.rate = rate;
    // Whitt's interpolation between the arrivals, at light load, and the transmissions, at full load.
    const double weight = std::pow(solution.link.utilization.value_or(1), 2);
    out.variability = (1 - weight) * offer.stream.variability + weight * offer.transmission_variability();
    if (offer.is_constant() && offer.link->channels() == 1 &&
        offer.link->queueing.discipline != DisciplineKind::kProcessorSharing &&
        offer.link->queueing.discipline != DisciplineKind::kPreemptivePriority)
      out.min_gap = offer.mean_transmission();
    out.is_clockwork = offer.stream.is_clockwork && offer.is_constant() && !offer.link->access.is_contention() &&
                       !offer.link->queueing.is_limited();
  }
  out.lengths_used_at = offer.link->bandwidth && !offer.is_constant() ? offer.link->name : offer.stream.lengths_used_at;
  return out;
}

}  // namespace

Traffic::Traffic(const Scenario& scenario)
    : scenario_(scenario),
      visitors_(scenario.links.size()),
      acknowledged_(scenario.links.size()),
      entrances_(scenario.links.size()),
      departures_(scenario.receiver_node(0)),
      links_(scenario.links.size()) {
  for (uint32_t sender = 0; sender < scenario.senders.size(); ++sender) map_journey(sender);
  Graph graph(links_.size());
  for (uint32_t link = 0; link < links_.size(); ++link) {
    for (const auto& [from, ways] : entrances_[link]) {
      if (scenario.is_link(from)) graph[scenario.link_index(from)].push_back(link);
    }
  }
  for (const auto& component : components_in_order(graph)) {
    if (is_cyclic(graph, component)) {
      solve_walks(component);
      solve_loop(component);
    } else {
      add_up_visits(component.front());
      solve_link(component.front(), nullptr);
      update_passed(component);
    }
  }
}

void Traffic::map_journey(uint32_t sender) {
  Journey& journey = journeys_.emplace_back(Journey{RoutingChain(scenario_, scenario_.senders[sender])});
  const auto& steps = journey.walk.steps();
  journey.passed.assign(steps.size(), 1);
  journey.visits = journey.walk.visits(journey.passed);
  departures_[sender] = Stream::of(scenario_.senders[sender]);
  if (const auto& arq = scenario_.senders[sender].arq) {
    for (const NodeId node : arq->ack_route) ++acknowledged_[scenario_.link_index(node)];
  }
  const auto enter = [&](NodeId from, std::optional<uint32_t> step, const std::vector<RoutingChain::Move>& moves) {
    for (const auto& [to, share] : moves) {
      if (to != RoutingChain::kReceiver) entrances_[steps[to].link][from].push_back({sender, step, to, share});
    }
  };
  enter(sender, std::nullopt, journey.walk.entries());
  for (uint32_t step = 0; step < steps.size(); ++step) {
    enter(scenario_.link_node(steps[step].link), step, steps[step].moves);
    std::vector<Visitor>& visitors = visitors_[steps[step].link];
    const Visitor* last = visitors.empty() ? nullptr : &visitors.back();
    journey.input.push_back(
        last == nullptr ? 0 : journeys_[last->sender].input[last->step] + (last->sender == sender ? 0 : 1));
    visitors.push_back({sender, step});
  }
}

std::vector<Input> Traffic::inputs_of(size_t link) const {
  std::vector<Input> inputs;
  for (const auto& [sender, step] : visitors_[link]) {
    const SenderSpec& spec = scenario_.senders[sender];
    const Journey& journey = journeys_[sender];
    if (journey.input[step] == inputs.size())
      inputs.push_back({&spec, Rate(), scenario_.links[link].transmission(spec)});
    inputs.back().rate += spec.rate() * journey.visits[step];
  }
  return inputs;
}

std::vector<Stream> Traffic::feeds_of(size_t link, const std::vector<uint32_t>& except_from) const {
  std::vector<Stream> feeds;
  for (const auto& [from, entrances] : entrances_[link]) {
    const bool from_link = scenario_.is_link(from);
    if (from_link && std::ranges::binary_search(except_from, scenario_.link_index(from))) continue;
    Rate rate;
    for (const auto& [sender, step, to, share] : entrances) {
      const Journey& journey = journeys_[sender];
      rate += scenario_.senders[sender].rate() * (share * (step ? journey.visits[*step] * journey.passed[*step] : 1));
    }
    if (rate.value == 0) continue;
    const Target& target = from_link ? scenario_.links[scenario_.link_index(from)].to : scenario_.senders[from].to;
    feeds.push_back(departures_[from].split(rate / departures_[from].rate, target.balance));
  }
  return feeds;
}

Rates Traffic::rates_into(size_t link) const {
  Rates rates = Rates::kExact;
  for (const auto& [from, ways] : entrances_[link]) {
    if (scenario_.is_link(from)) rates = std::max(rates, links_[scenario_.link_index(from)].rates);
  }
  return rates;
}

std::string Traffic::why_traffic_is_unknown(size_t link) const {
  if (acknowledged_[link] > 0) return "it carries acknowledgements";
  for (const Visitor& visitor : visitors_[link]) {
    const std::string& beyond = scenario_.senders[visitor.sender].no_formula_reason;
    if (!beyond.empty()) return beyond;
    if (scenario_.senders[visitor.sender].resends()) return "its publishers resend";
    if (scenario_.senders[visitor.sender].arq) return "ARQ decides what it carries";
    if (scenario_.senders[visitor.sender].arrivals.kind == Arrivals::Kind::kThink)
      return "its stations send only when they are answered";
  }
  for (const auto& [from, ways] : entrances_[link]) {
    const Target& target =
        scenario_.is_link(from) ? scenario_.links[scenario_.link_index(from)].to : scenario_.senders[from].to;
    if (target.balance == Balance::kShortestQueue) return "no formula here covers joining the shortest queue";
    if (!scenario_.is_link(from)) continue;
    const size_t before = scenario_.link_index(from);
    if (scenario_.links[before].impairments.duplicate > 0) return "it carries duplicates";
    // Such a channel may run well for long, and then carry next to nothing.
    if (scenario_.links[before].access.is_contention() && !links_[before].stable)
      return "it follows an unstable channel";
  }
  return rates_into(link) == Rates::kUnknown ? "how much reaches it is not known" : "";
}

// A station's own timing is known if all is Poisson, or if its packets come straight from its sender and only so.
void Traffic::describe_stations(size_t link, LinkLoad& offer) const {
  const LinkSpec& spec = *offer.link;
  for (Input& input : offer.inputs) {
    const auto sender = static_cast<NodeId>(input.sender - scenario_.senders.data());
    const Rate rate = input.rate / input.sender->count;
    const auto direct = entrances_[link].find(sender);
    const double share = direct != entrances_[link].end() ? direct->second.front().share : 0;
    if (!spec.access.is_statistical()) input.first_station = spec.access.first_station[sender];
    input.station = offer.stream.is_poisson() ? Stream::poisson(rate) : offer.stream.irregular("");
    input.station.lengths_used_at = offer.stream.lengths_used_at;
    const bool by_turns = share < 1 && input.sender->to.balance == Balance::kRoundRobin && input.sender->count > 1;
    if (spec.processing.distribution.is_constant() && !by_turns &&
        std::abs(input.sender->rate() * share / input.rate - 1) < 1e-12) {
      SenderSpec alone = *input.sender;
      alone.count = 1;
      input.station = Stream::of(alone).split(share, alone.to.balance);
      if (share == 1 && alone.start.distribution.is_constant())
        input.phase = alone.start.mean() + spec.processing.mean();
    }
    input.station.rate = rate;
  }
}

// Returns whether a Poisson stream came out.
bool Traffic::solve_link(size_t link, const Stream* assumed) {
  const LinkSpec& spec = scenario_.links[link];
  LinkLoad offer{&spec, inputs_of(link), assumed != nullptr ? *assumed : merge_streams(feeds_of(link, {}))};
  offer.stream.rate = Rate();
  for (const Input& input : offer.inputs) offer.stream.rate += input.rate;

  const PureDelay processing = pass_through_delay(spec, spec.processing, offer.stream);
  if (!spec.access.is_statistical() || offer.stream.is_clockwork) describe_stations(link, offer);
  const std::string unknown_traffic = why_traffic_is_unknown(link);
  const std::string& unknown = spec.no_formula_reason.empty() ? unknown_traffic : spec.no_formula_reason;
  const Rates arriving = unknown.empty() ? rates_into(link) : Rates::kUnknown;
  Solution solution = scenario_.against_mm1 ? solve_as_mm1(offer) : solve(offer);
  if (!unknown.empty()) solution = without_known_traffic(offer, solution.link, unknown);
  if (!unknown.empty() && unknown_traffic.empty()) {
    const double load = solution.link.min_load = solution.link.offered_load;
    if (check_overload(scenario_, spec, solution.link) && spec.queueing.discipline == DisciplineKind::kFifo &&
        spec.divisions() == 1)
      solution.link.growth = offer.stream.rate * (1 - 1 / load);
  }
  Stream& departures = departures_[scenario_.link_node(link)] = departures_of(offer, solution);
  LinkPrediction& prediction = links_[link] = solution.link;
  prediction.rates = std::max(prediction.rates, arriving);
  if (prediction.inexact_reason.empty() && arriving != Rates::kExact)
    prediction.inexact_reason = "how much reaches it is known only roughly";
  prediction.processing = processing;
  pass_through_wire(spec, prediction, departures);
  prediction.propagation = pass_through_delay(spec, spec.propagation, departures);
  return departures.is_poisson() && departures.lengths_used_at != spec.name;
}

// Outside a loop, what reaches a link follows from the links just before it.
void Traffic::add_up_visits(size_t link) {
  for (const auto& [sender, step] : visitors_[link]) journeys_[sender].visits[step] = 0;
  for (const auto& [from, entrances] : entrances_[link]) {
    for (const auto& [sender, step, to, share] : entrances) {
      Journey& journey = journeys_[sender];
      journey.visits[to] += share * (step ? journey.visits[*step] * journey.passed[*step] : 1);
    }
  }
}

void Traffic::solve_walks(const std::vector<uint32_t>& links) {
  std::set<uint32_t> senders;
  for (const uint32_t link : links) {
    for (const Visitor& visitor : visitors_[link]) senders.insert(visitor.sender);
  }
  for (const uint32_t sender : senders)
    journeys_[sender].visits = journeys_[sender].walk.visits(journeys_[sender].passed);
}

// Returns the largest change in the share that a link passes on.
double Traffic::update_passed(const std::vector<uint32_t>& links) {
  double change = 0;
  for (const uint32_t link : links) {
    for (const auto& [sender, step] : visitors_[link]) {
      Journey& journey = journeys_[sender];
      const double passed = links_[link].visits[journey.input[step]].carried * (1 - links_[link].loss);
      change = std::max(change, std::abs(passed - std::exchange(journey.passed[step], passed)));
    }
  }
  return change;
}

// Inside a loop no stream is Poisson. Yet if those from outside are, and every link would keep a Poisson stream so,
// each link behaves as if its arrivals were (Jackson's theorem, as Kelly widened it).
void Traffic::solve_loop(const std::vector<uint32_t>& links) {
  std::vector<Stream> outside;
  bool by_chance = true;
  for (const uint32_t link : links) {
    for (Stream& feed : feeds_of(link, links)) outside.push_back(std::move(feed));
    const Balance balance = scenario_.links[link].to.balance;
    by_chance = by_chance && (balance == Balance::kShares || balance == Balance::kRandom);
  }
  Stream assumed = merge_streams(outside);
  if (!assumed.is_poisson() || !by_chance) assumed = assumed.irregular("packets come round in a loop");
  assumed.peak.reset();
  constexpr int kMaxRounds = 500;
  for (int round = 0; round < kMaxRounds; ++round) {
    bool all_poisson = true;
    Rates worst = Rates::kExact;
    for (const uint32_t link : links) {
      all_poisson = solve_link(link, &assumed) && all_poisson;
      worst = std::max({worst, links_[link].rates,
                        is_memoryless(scenario_.links[link].impairments.loss) ? Rates::kExact : Rates::kApproximate});
    }
    // Doubt about one link's rates comes round to all.
    if (!all_poisson &&
        std::ranges::any_of(links, [&](uint32_t link) { return scenario_.links[link].queueing.is_limited(); }))
      worst = std::max(worst, Rates::kApproximate);
    bool settled = true;
    for (const uint32_t link : links) settled = std::exchange(links_[link].rates, worst) == worst && settled;
    if (assumed.is_poisson() && !all_poisson) {
      assumed =
          assumed.irregular("packets come round in a loop of links that do not all draw exponential times afresh");
      continue;
    }
    const double change = update_passed(links);
    if (change > 0) solve_walks(links);
    if (change < 1e-11 && settled) return;
  }
}

}  // namespace linklab

#include "engine/engine.h"

#include <algorithm>
#include <stdexcept>

#include "core/error.h"
#include "core/limits.h"
#include "maths/graph.h"

namespace linklab {
namespace {

// Enough to share out the cost of a turn, and few enough to stay in the processor's cache.
constexpr size_t kHopsPerTurn = 256;
constexpr size_t kEventsPerTurn = 4096;
// A link may process, transmit and propagate a packet, and propagate its copy.
constexpr size_t kEventsPerArrival = 4;
constexpr size_t kHopsPerGroup = 64;
// A turn then costs system calls too.
constexpr size_t kCarriedHopsPerGroup = 128;

bool earlier(const Hop& a, const Hop& b) { return a.at < b.at; }

}  // namespace

Engine::Engine(Network& network, Transport* transport)
    : network_(network), transport_(transport), seats_(network.nodes.size()) {
  Graph graph(network.nodes.size());
  for (const auto& [from, to] : network.edges) graph[from].push_back(to);
  const auto components = components_in_order(graph);
  deadlines_ = DeadlineTree(components.size());
  for (const auto& members : components) {
    const auto index = static_cast<uint32_t>(groups_.size());
    Group& group = groups_.emplace_back(Group{members, !is_cyclic(graph, members), DeadlineTree(members.size()), {}});
    for (uint32_t member = 0; member < members.size(); ++member) {
      seats_[members[member]] = {index, member};
      group.deadlines.set(member, network.nodes[members[member]]->next_due());
    }
    deadlines_.set(index, group.deadlines.earliest());
  }
}

void Engine::sweep(Time limit) {
  const Time start = std::min(next_due(), limit);
  const Time planned = std::min(limit, start + stretch_);
  Time horizon = planned;
  size_t turns = 0;
  size_t hops = 0;
  // A group that has done its share pulls the horizon in. Earlier groups are then ahead, which does no harm.
  for (size_t index = 0; (index = deadlines_.first_due_by(horizon)) != DeadlineTree::kNone; ++turns) {
    Group& group = groups_[index];
    sort(group.inbox);
    horizon = group.alone ? run_alone(group, horizon) : run_together(group, horizon);
    group.inbox.earliest = group.inbox.next();
    deadlines_.set(index, std::min(group.deadlines.earliest(), group.inbox.earliest));
    hops += leaving_.size();
    post(leaving_);
  }
  now_ = std::max(now_, horizon);
  if (horizon < planned ||
      hops > 2 * kHopsPerTurn + (transport_ != nullptr ? kCarriedHopsPerGroup : kHopsPerGroup) * turns) {
    stretch_ = (horizon - start) * 3 / 4 + Time(1);
  } else if (planned < limit) {
    stretch_ = std::min(stretch_ + stretch_ / 8 + Time(1), kLongestTime / 4);
  }
}

Time Engine::run_alone(Group& group, Time horizon) {
  Node& node = *network_.nodes[group.members.front()];
  Inbox& inbox = group.inbox;
  const auto arrivals = std::span(inbox.hops).subspan(inbox.taken);
  Turn turn{arrivals, horizon, kHopsPerTurn + kEventsPerArrival * arrivals.size()};
  node.take_turn(turn);
  inbox.taken = inbox.hops.size() - turn.arrivals.size();
  group.deadlines.set(0, node.next_due());
  leaving_.swap(network_.outbox);
  return turn.horizon;
}

// At one instant: the members' own events, then what they sent each other, then arrivals from outside.
Time Engine::run_together(Group& group, Time horizon) {
  const uint32_t index = seats_[group.members.front()].group;
  Inbox& inbox = group.inbox;
  for (size_t events = 0;;) {
    const Time now = std::min(group.deadlines.earliest(), inbox.next());
    if (now > horizon) return horizon;
    if (group.deadlines.earliest() > now) hand_over(group, inbox.hops[inbox.taken++]);
    while (group.deadlines.earliest() <= now) {
      const size_t member = group.deadlines.earliest_entry();
      Node& node = *network_.nodes[group.members[member]];
      node.advance(now);
      group.deadlines.set(member, node.next_due());
    }
    settle_inside(group, index);
    if (leaving_.size() >= kHopsPerTurn || ++events > kEventsPerTurn) horizon = now;
  }
}

void Engine::settle_inside(Group& group, uint32_t index) {
  // Others look at the packets in flight only between instants.
  constexpr size_t kRoundsOfALoop = 8;
  for (size_t round = 0; !network_.outbox.empty(); ++round) {
    if (round > kRoundsOfALoop && network_.outbox.size() > limits::kPacketsInFlight / 2)
      throw RunError(
          "packets multiply without end within one instant\n  Give the loop that duplicates them a delay, or lower "
          "'duplicate'.");
    for (const Hop& hop : network_.outbox) (seats_[hop.to].group == index ? inside_ : leaving_).push_back(hop);
    network_.outbox.clear();
    if (transport_ != nullptr && !inside_.empty()) transport_->carry(inside_);
    for (const Hop& hop : inside_) {
      if (hop.packet != nullptr) hand_over(group, hop);
    }
    inside_.clear();
  }
}

void Engine::hand_over(Group& group, const Hop& hop) {
  Node& node = *network_.nodes[hop.to];
  node.take(*hop.packet, hop.at);
  group.deadlines.set(seats_[hop.to].member, node.next_due());
}

void Engine::post(std::vector<Hop>& hops) {
  if (transport_ != nullptr && !hops.empty()) {
    transport_->carry(hops);
    std::erase_if(hops, [](const Hop& hop) { return hop.packet == nullptr; });
  }
  // Hops come in runs, in order of time and for one node.
  for (auto first = hops.begin(), last = first; first != hops.end(); first = last) {
    while (++last != hops.end() && last->to == first->to && last->at >= last[-1].at) {
    }
    if (seats_[first->to].group <= seats_[first->from].group)
      throw std::logic_error("a node sent against the network's edges");
    add_to_inbox({first, last});
  }
  hops.clear();
}

void Engine::add_to_inbox(std::span<const Hop> run) {
  const Hop& first = run.front();
  const uint32_t index = seats_[first.to].group;
  Inbox& inbox = groups_[index].inbox;
  if (inbox.sorted == inbox.hops.size() && (inbox.hops.empty() || inbox.hops.back().at <= first.at))
    inbox.sorted += run.size();
  inbox.hops.insert(inbox.hops.end(), run.begin(), run.end());
  if (first.at >= inbox.earliest) return;
  inbox.earliest = first.at;
  deadlines_.set(index, std::min(deadlines_.due(index), first.at));
}

// Merges the ordered runs that earlier groups left, pair by pair. std::stable_sort would allocate every time.
void Engine::sort(Inbox& inbox) {
  std::vector<Hop>& hops = inbox.hops;
  bool in_order = inbox.sorted == hops.size();
  if (!in_order || 2 * inbox.taken >= hops.size()) {
    hops.erase(hops.begin(), hops.begin() + static_cast<ptrdiff_t>(inbox.taken));
    inbox.taken = 0;
  }
  while (!in_order) {
    scratch_.resize(hops.size());
    auto out = scratch_.begin();
    size_t merges = 0;
    for (auto first = hops.begin(); first != hops.end(); ++merges) {
      const auto middle = std::is_sorted_until(first, hops.end(), earlier);
      const auto last = std::is_sorted_until(middle, hops.end(), earlier);
      out = std::merge(first, middle, middle, last, out, earlier);
      first = last;
    }
    std::ranges::copy(scratch_, hops.begin());
    in_order = merges <= 1;
  }
  inbox.sorted = hops.size();
}

}  // namespace linklab

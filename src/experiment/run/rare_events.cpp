#include "experiment/run/rare_events.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>

#include "core/text/text.h"
#include "stats/estimation/sample_size.h"

namespace linklab {
namespace {

// With this many events expected, their number is close to normally distributed.
constexpr double kMinEvents = 50;

// The mean processing, transmission and propagation times of a packet.
using DelayTerms = std::array<double, 3>;

DelayTerms delay_terms(const LinkSpec& link, const SenderSpec& sender) {
  return {link.processing.mean().value, link.transmission_time(sender.length.mean()).value * link.divisions(),
          link.propagation.mean().value};
}

// A packet that holds up those behind it adds to the mean delay with the square of its time. A short buffer bounds how
// many it can hold up.
int order_of_transmission(const QueueSpec& queue) {
  constexpr uint64_t kShortBuffer = 100;
  return queue.has_infinite_servers() || queue.buffer_packets <= kShortBuffer ? 1 : 2;
}

class RareEvents {
 public:
  RareEvents(const Scenario& scenario, const TrafficMap& traffic) : scenario_(scenario), traffic_(traffic) {}

  std::vector<MinRunLength> list() {
    for (const SenderSpec& sender : scenario_.senders) add_sender(sender);
    for (size_t link = 0; link < scenario_.links.size(); ++link) add_link(link);
    for (const ServiceSpec& service : scenario_.services) {
      add_tail(service.name, "service times", service.service.distribution, 2, 1, Affects::kDelays);
      for (const ServiceSpec::Replica& replica : service.replicas) add_outages(service.name, replica.faults);
    }
    add_size_mixture();
    add_rare_paths();
    add_timeouts();
    return std::move(lengths_);
  }

 private:
  // `draws` is the number of values drawn for each packet that any sender sends.
  void add_tail(const std::string& node, std::string_view values, const Distribution& distribution, int order,
                double draws, Affects affects) {
    const double needed = min_draws_for_moment(distribution, order);
    if (needed == 0 || !(draws > 0)) return;
    // An exponential distribution needs 300 draws, which is a matter of sample size and not of its tail.
    constexpr double kOrdinaryDraws = 500;
    const std::string reason =
        needed <= kOrdinaryDraws
            ? fmt::format("the run has drawn too few {} of {}", values, in_quotes(node))
            : fmt::format("the {} of {} are heavy-tailed, so means converge slowly", values, in_quotes(node));
    lengths_.push_back({.reason = reason, .packets = needed / draws, .affects = affects});
  }

  void add_sender(const SenderSpec& sender) {
    const Arrivals& arrivals = sender.arrivals;
    // A sender with few packets matters little to the totals, and its own metrics are judged by its own packets.
    add_tail(sender.name, "interarrival times", arrivals.gaps.distribution, 1, 1, Affects::kRates);
    add_tail(sender.name, "packet sizes", sender.size.distribution, 1, 1, Affects::kRates);
    if (arrivals.kind != Arrivals::Kind::kBursts || arrivals.is_poisson()) return;
    const double bursts = rate_of(arrivals.busy.mean() + arrivals.idle.mean()) * sender.count / scenario_.total_rate();
    add_tail(sender.name, "busy periods", arrivals.busy.distribution, 2, bursts, Affects::kBoth);
    add_tail(sender.name, "idle periods", arrivals.idle.distribution, 1, bursts, Affects::kBoth);
  }

  // A sender of few packets can still carry much of the goodput.
  void add_size_mixture() {
    double mean = 0;
    double mean_square = 0;
    for (const SenderSpec& sender : scenario_.senders) {
      mean += traffic_.share(sender) * sender.size.distribution.moment(1);
      mean_square += traffic_.share(sender) * sender.size.distribution.moment(2);
    }
    // The packets that make up the variance are the ones that a run must have seen.
    double fourth_moment = 0;
    for (const SenderSpec& sender : scenario_.senders)
      fourth_moment += traffic_.share(sender) * std::pow(sender.size.mean().value - mean, 4);
    const double variance = mean_square - mean * mean;
    if (!std::isfinite(variance) || variance < 1e-9 * mean_square) return;
    const double needed = min_draws_for_mean(variance, fourth_moment);
    if (needed < 10 * kMinEvents) return;
    lengths_.push_back({.reason = "a sender of few packets has sizes far from the rest",
                        .packets = needed,
                        .affects = Affects::kRates,
                        .max_bias = std::sqrt(variance * kMinEvents / needed) / mean});
  }

  void add_link(size_t index) {
    const LinkSpec& link = scenario_.links[index];
    add_outages(link.name, link.outages);
    const double visits = traffic_.visits(index);
    if (visits == 0) return;
    // Unless the link reorders packets, a slow one holds up those behind it here too. How seldom the link is used is
    // left to add_rare_paths, which weighs what is at stake.
    const int order = link.reorder ? 1 : 2;
    const double draws = std::max(visits, 0.1);
    add_tail(link.name, "processing delays", link.processing.distribution, order, draws, Affects::kDelays);
    add_tail(link.name, "propagation delays", link.propagation.distribution, order, draws, Affects::kDelays);
    add_transmissions(index, draws);

    const GilbertElliott& loss = link.impairments.loss;
    if (loss.to_bad == 0 || loss.to_good == 0 || loss.when_bad == loss.when_good) return;
    const double cycle = 1 / loss.to_bad + 1 / loss.to_good;
    const std::string reason =
        fmt::format("a burst of loss comes to {} only once in {} packets", in_quotes(link.name), format_number(cycle));
    const double packets = kMinEvents * cycle / visits;
    lengths_.push_back({.reason = reason, .packets = packets, .affects = Affects::kRates});
    // Bursts change the load further on, to which a queue's delay reacts several times over.
    lengths_.push_back(
        {.reason = reason, .packets = packets, .affects = Affects::kDelays, .max_bias = 10 * random_loss(link)});
  }

  void add_transmissions(size_t index, double draws) {
    const LinkSpec& link = scenario_.links[index];
    const int order = order_of_transmission(link.queueing);
    if (!link.bandwidth) {
      add_tail(link.name, "service times", link.service.distribution, order, draws, Affects::kDelays);
      return;
    }
    // Each sender's sizes may be tame while their mixture is not, as when one sender has a few huge packets.
    const double visits = traffic_.visits(index);
    double mean = 0;
    double mean_square = 0;
    for (const TrafficMap::Feed& feed : traffic_.feeds(index)) {
      const Distribution& length = feed.sender->length.distribution;
      if (std::exchange(size_orders_[feed.sender], std::max(size_orders_[feed.sender], order)) < order)
        add_tail(feed.sender->name, "packet sizes", length, order, draws, Affects::kDelays);
      const double weight = traffic_.share(*feed.sender) * feed.visits / visits;
      mean += weight * length.moment(order);
      mean_square += weight * length.moment(2 * order);
    }
    const double needed = min_draws_for_mean(mean, mean_square);
    if (traffic_.feeds(index).size() < 2 || needed < 10 * kMinEvents || std::isinf(needed)) return;
    lengths_.push_back({.reason = "a few packets at " + in_quotes(link.name) + " are far longer than the rest",
                        .packets = needed / draws,
                        .affects = Affects::kDelays});
  }

  void add_outages(const std::string& node, const OutageSchedule& outages) {
    for (const auto& [mean_up, mean_down] : outages.recurring) {
      lengths_.push_back(
          {.reason = fmt::format("{} fails only once in {}", in_quotes(node), format_time(mean_up + mean_down)),
           .time = (mean_up + mean_down) * kMinEvents});
    }
  }

  // A link that few packets cross, or that few avoid, matters as far as it changes a part of the mean delay.
  void add_rare_paths() {
    std::vector<DelayTerms> of_links(scenario_.links.size());
    DelayTerms of_all{};
    for (size_t link = 0; link < of_links.size(); ++link) {
      for (const TrafficMap::Feed& feed : traffic_.feeds(link)) {
        const DelayTerms terms = delay_terms(scenario_.links[link], *feed.sender);
        for (size_t i = 0; i < terms.size(); ++i) {
          for (DelayTerms* sum : {&of_links[link], &of_all})
            (*sum)[i] += terms[i] * feed.visits * traffic_.share(*feed.sender);
        }
      }
    }
    for (size_t link = 0; link < of_links.size(); ++link) {
      const double visits = traffic_.visits(link);
      const double rarity = std::min(visits, 1 - visits);
      if (rarity < 1e-12 || rarity > 0.1) continue;
      double bias = 0;
      for (size_t i = 0; i < of_all.size(); ++i)
        bias = std::max(bias, of_all[i] > 0 ? of_links[link][i] / of_all[i] * rarity / visits : 0);
      lengths_.push_back(
          {.reason = fmt::format("only 1 packet in {} {} {}", format_number(1 / rarity),
                                 rarity == visits ? "crosses" : "avoids", in_quotes(scenario_.links[link].name)),
           // If the times there are random, each visit tells less.
           .packets = 2 * kMinEvents / rarity,
           .affects = Affects::kDelays,
           .max_bias = bias});
    }
  }

  void add_timeouts() {
    std::map<const SenderSpec*, double> failures;
    for (size_t index = 0; index < scenario_.links.size(); ++index) {
      const LinkSpec& link = scenario_.links[index];
      for (const TrafficMap::Feed& feed : traffic_.feeds(index)) {
        if (!feed.sender->arq) continue;
        failures[feed.sender] +=
            feed.visits * (random_loss(link) + link.impairments.bit_error_rate * feed.sender->length.mean().value +
                           (link.netem ? link.netem->loss.chance + link.netem->corrupt.chance : 0));
      }
    }
    for (const auto& [sender, probability] : failures) {
      if (probability == 0) continue;
      // A timeout delays its own frame, and all that arrive while the sender waits. The backlog then takes time to
      // clear, for which the factor of ten allows.
      const Arq& arq = *sender->arq;
      const double delayed = 1 + 10 * (sender->arrivals.rate() * arq.timeout);
      lengths_.push_back({.reason = fmt::format("{} loses only about 1 frame in {}, and each loss costs a timeout",
                                                in_quotes(sender->name), format_number(1 / std::min(probability, 1.0))),
                          .packets = 2 * kMinEvents / probability / traffic_.share(*sender),
                          .max_bias = probability * delayed * (arq.timeout / std::max(arq.round_trip, Seconds(1e-9)))});
    }
  }

  const Scenario& scenario_;
  const TrafficMap& traffic_;
  std::vector<MinRunLength> lengths_;
  // The highest order for which each sender's sizes have been listed.
  std::map<const SenderSpec*, int> size_orders_;
};

}  // namespace

std::vector<MinRunLength> lengths_for_rare_events(const Scenario& scenario, const TrafficMap& traffic) {
  return RareEvents(scenario, traffic).list();
}

}  // namespace linklab

#include <algorithm>
#include <cmath>

#include "maths/bisection.h"
#include "theory/transport/transport.h"

namespace linklab {

// The completion times of messages.
namespace {

struct Completion {
  // The time for a message of a given size. It is empty if no formula applies.
  std::function<Seconds(Bits)> of_size;
  std::optional<Seconds> mean;
  // Why it is approximate or absent.
  std::string inexact_reason;
  // The mean wait of a message's first packet, where the messages form an M/G/1 queue.
  std::optional<Seconds> first_wait;
};

// The mean of a function of the size, by the midpoint rule on quantiles. The sizes are rescaled to have the right mean,
// which makes up for the tail that the last quantile leaves out.
Seconds mean_over(const Distribution& sizes, const std::function<Seconds(Bits)>& time_of) {
  std::vector<Distribution::Branch> points;
  if (sizes.is_constant() || sizes.shape() == Distribution::Shape::kDiscrete) points = sizes.branches();
  constexpr int kPoints = 400;
  for (int i = points.empty() ? 0 : kPoints; i < kPoints; ++i) {
    const double above = 1 - (i + 0.5) / kPoints;
    points.push_back(
        {1.0 / kPoints,
         bisect([&](double size) { return sizes.survival(size) > above; }, {0, sizes.mean() / above}).high});
  }
  double mean_size = 0;
  for (const auto& [probability, size] : points) mean_size += probability * size;
  Seconds mean;
  for (const auto& [probability, size] : points) mean += time_of(Bits(size * sizes.mean() / mean_size)) * probability;
  return mean;
}

// Store and forward: the time until the last of `full` packets and then one of size `last` is delivered, if they all
// wait at the first link. It is the longest chain of transmissions, which lingers at the slowest link that the full
// packets reach before the last packet takes over.
Seconds pipeline_time(const Scenario& scenario, const FixedPath& path, double full, Bits size, Bits last) {
  Seconds last_alone;
  for (const size_t link : path.links) last_alone += scenario.links[link].crossing_time(last);
  Seconds longest = last_alone;
  Seconds before;
  Seconds slowest;
  for (size_t i = 0; full > 0 && i < path.links.size(); ++i) {
    const LinkSpec& link = scenario.links[path.links[i]];
    slowest = std::max(slowest, link.transmission_time(size));
    longest = std::max(longest, last_alone + before + link.transmission_time(size) + slowest * (full - 1));
    before += link.transmission_time(size) - link.transmission_time(last);
  }
  return longest;
}

// A shaper at the first link lets a packet go once the bucket has had the tokens for it and for all before it. The
// chain that decides is linear in where it leaves the shaper, so only the first and the last two packets matter.
Seconds lone_message_time(const Scenario& scenario, const FixedPath& path, Bits size, Bits message) {
  const double full = std::max(std::ceil(message / size - 1e-9), 1.0) - 1;
  const Bits last = message - size * full;
  const Seconds unshaped = pipeline_time(scenario, path, full, size, last);
  if (!path.has_shaper) return unshaped;
  const LinkSpec& first = scenario.links[path.links.front()];
  const auto tokens_for = [&](Bits bits) { return std::max(bits - first.shaper->burst, Bits()) / first.shaper->rate; };
  if (full == 0) return unshaped;
  const Seconds start_of_previous = std::max(tokens_for(size * full), first.transmission_time(size) * (full - 1));
  const Seconds start_of_last = std::max(tokens_for(message), start_of_previous + tokens_for(size + last));
  return std::max({unshaped, start_of_previous + pipeline_time(scenario, path, 1, size, last),
                   start_of_last + pipeline_time(scenario, path, 0, size, last)});
}

class CompletionTheory {
 public:
  CompletionTheory(const Scenario& scenario, const FixedPaths& paths, size_t index)
      : scenario_(scenario),
        paths_(paths),
        index_(index),
        sender_(scenario.senders[index]),
        path_(paths.of_sender[index]),
        sizes_(sender_.message->distribution) {}

  Completion predict() const {
    if (!path_.no_formula_reason.empty()) return none(path_.no_formula_reason);
    if (sender_.arq || !sender_.code.is_plain()) return none("it uses ARQ, a CRC or a code");
    if (path_.loss > 0 || path_.ack_loss > 0) return none("its path loses packets");
    return sender_.tcp ? over_tcp() : over_datagrams();
  }

 private:
  static Completion none(const std::string& reason) {
    return {.inexact_reason = "no formula gives the completion time, since " + reason};
  }

  // Whether each message finds the path empty, if none takes longer than this.
  bool comes_alone(Seconds longest) const {
    const Arrivals& arrivals = sender_.arrivals;
    const bool is_spaced =
        arrivals.kind == Arrivals::Kind::kOnce || Seconds(arrivals.gaps.distribution.min()) >= longest;
    return sender_.count == 1 && paths_.is_alone(index_) && is_spaced;
  }

  bool has_room_for(double packets) const { return !path_.has_aqm && path_.min_buffer >= packets; }
  bool has_listed_sizes() const { return sizes_.is_constant() || sizes_.shape() == Distribution::Shape::kDiscrete; }

  Completion over_tcp() const {
    const Tcp& tcp = *sender_.tcp;
    const auto alone = [&scenario = scenario_, &sender = sender_, path = path_](Bits size) {
      return slow_start_completion(scenario, sender, path, size);
    };
    const double segments = std::ceil(sizes_.max() / tcp.mss.value - 1e-9);
    const Seconds spacing = bottleneck_spacing(scenario_, path_, sender_.length.mean());
    const bool is_alone =
        comes_alone(std::isfinite(segments) ? alone(Bits(sizes_.max())) + tcp.round_trip : Seconds(INFINITY));
    if (!has_room_for(is_alone ? std::min<double>(segments, tcp.receive_window) : INFINITY))
      return none("a queue may drop its segments");
    if (path_.has_shaper || !path_.is_deterministic) return none("its path has a shaper or random delays");
    if (tcp.initial_window < 2 || tcp.receive_window < 10)
      return none("its small window waits for delayed acknowledgements");
    for (const size_t link : path_.ack_links) {
      if (scenario_.links[link].min_spacing(Tcp::kHeaderSize) > spacing) return none("its acknowledgements queue");
    }
    const std::string reason = "the completion time is that of slow start in whole rounds";
    if (is_alone) {
      const bool is_one_burst = segments <= std::min(tcp.initial_window, tcp.receive_window) &&
                                tcp.congestion != "bbr" && path_.links.size() == 1 &&
                                spacing * segments < std::min(tcp.round_trip, Seconds(0.2));
      return {alone, mean_over(sizes_, alone), is_one_burst && has_listed_sizes() ? "" : reason};
    }
    // Transfers that overlap share the bottleneck about as under processor sharing.
    const double load = sender_.rate() * spacing * sender_.fill;
    if (!paths_.is_alone(index_) || !sender_.arrivals.is_poisson() || load > 0.3 || sizes_.variability() > 2)
      return none("it shares its path with other transfers");
    const auto shared = [=, mss = tcp.mss](Bits size) {
      return alone(size) + spacing * (size / mss * load / (1 - load));
    };
    return {shared, mean_over(sizes_, shared), reason + ", with processor sharing at the bottleneck"};
  }

  Completion over_datagrams() const {
    if (!path_.is_deterministic || !sender_.size.distribution.is_constant())
      return none("its packets' sizes or delays are random");
    const auto is_unusual_shaper = [&](size_t link) {
      const std::optional<TokenBucketSpec>& shaper = scenario_.links[link].shaper;
      return shaper && (link != path_.links.front() || shaper->allows_debt || shaper->overhead != Bits());
    };
    if (std::ranges::any_of(path_.links, is_unusual_shaper)) return none("of a shaper on its path");
    const Bits size = sender_.size.mean();
    const auto alone = [&scenario = scenario_, path = path_, size](Bits message) {
      return lone_message_time(scenario, path, size, message);
    };
    Seconds longest = std::isfinite(sizes_.max()) ? alone(Bits(sizes_.max())) : Seconds(INFINITY);
    // The bucket must be full again for the next message.
    if (const auto& shaper = path_.has_shaper ? scenario_.links[path_.links.front()].shaper : std::nullopt)
      longest += shaper->burst / shaper->rate;
    if (comes_alone(longest) && has_room_for(std::ceil(sizes_.max() / size.value)))
      return {alone, mean_over(sizes_, alone),
              has_listed_sizes() ? "" : "the mean over the sizes of messages is found numerically"};
    const std::optional<Seconds> wait = batch_wait();
    if (!wait) return none("its messages may meet other packets, or a full buffer");
    const auto queued = [=](Bits message) { return *wait + alone(message); };
    return {queued, queued(sender_.message->mean()), "", wait};
  }

  // Where only one link takes time, and serves Poisson messages in order, they form an M/G/1 queue of their own.
  std::optional<Seconds> batch_wait() const {
    const auto takes_time = [&](size_t link) {
      return scenario_.links[link].min_spacing(sender_.size.mean()) > Seconds();
    };
    if (std::ranges::count_if(path_.links, takes_time) != 1 || path_.has_shaper || !has_room_for(INFINITY))
      return std::nullopt;
    const size_t index = *std::ranges::find_if(path_.links, takes_time);
    const LinkSpec& link = scenario_.links[index];
    if (!link.bandwidth || link.overhead != Bits() || link.queueing.discipline != DisciplineKind::kFifo)
      return std::nullopt;
    double load = 0;
    Seconds residual_work;
    for (const size_t user : paths_.users[index]) {
      const SenderSpec& other = scenario_.senders[user];
      const FixedPath& path = paths_.of_sender[user];
      const bool comes_directly = user == index_ ? paths_.is_alone(user) || path.links.front() == index
                                                 : !path.links.empty() && path.links.front() == index;
      if (!comes_directly || !path.no_formula_reason.empty() || !other.arrivals.is_poisson() ||
          other.is_acknowledged() || !other.code.is_plain() || std::ranges::count(path.links, index) > 1)
        return std::nullopt;
      const Distribution time = other.message.value_or(other.size).distribution.scaled(1 / link.bandwidth->value);
      const double rate = other.arrivals.rate().value * other.count;
      load += rate * time.mean();
      residual_work += Seconds(rate * time.moment(2) / 2);
    }
    return load < 1 && std::isfinite(residual_work.value) ? std::optional(residual_work / (1 - load)) : std::nullopt;
  }

  const Scenario& scenario_;
  const FixedPaths& paths_;
  size_t index_;
  const SenderSpec& sender_;
  const FixedPath& path_;
  const Distribution& sizes_;
};

// The mean number of packets of its own message that are ahead of a packet: E[N(N − 1)] / (2 E[N]). It is absent if the
// sizes have too long a tail to add up.
std::optional<double> mean_packets_ahead(const SenderSpec& sender) {
  constexpr int kMaxPackets = 100'000;
  double sum = 0;
  for (int ahead = 1; ahead < kMaxPackets; ++ahead) {
    const double longer = sender.message->distribution.survival(sender.size.mean().value * (ahead + 1e-9));
    if (longer < 1e-16) return sum / sender.packets_per_arrival;
    sum += ahead * longer;
  }
  return std::nullopt;
}

// This is the queue with batch arrivals. A packet waits for earlier messages, and then for the start of its own.
void predict_batch_delay(const Scenario& scenario, const FixedPath& path, const SenderSpec& sender, Seconds first_wait,
                         FlowPrediction& flow) {
  const std::optional<double> ahead = mean_packets_ahead(sender);
  if (!ahead) return;
  Seconds per_packet;
  flow.processing = flow.propagation = Seconds();
  for (const size_t index : path.links) {
    const LinkSpec& link = scenario.links[index];
    per_packet += link.transmission_time(sender.size.mean());
    *flow.processing += link.processing.mean();
    *flow.propagation += link.propagation.mean();
  }
  flow.queueing = first_wait + per_packet * *ahead;
  flow.transmission = per_packet * sender.fill;
  flow.inexact_reason.clear();
  const double spare = 1 - sender.rate() * *flow.transmission;
  flow.relaxation_packets = (2 + 2 * *ahead) / (spare * spare);
}

}  // namespace

void predict_completions(const Scenario& scenario, const FixedPaths& paths, Prediction& prediction) {
  std::optional<Seconds> sum = Seconds();
  double messages = 0;
  std::string& total_reason = prediction.total.completion_reason;
  for (size_t i = 0; i < scenario.senders.size(); ++i) {
    const SenderSpec& sender = scenario.senders[i];
    if (!sender.message) continue;
    Completion completion = CompletionTheory(scenario, paths, i).predict();
    FlowPrediction& flow = prediction.senders[i];
    if (completion.first_wait && scenario.senders.size() == 1) {
      predict_batch_delay(scenario, paths.of_sender[i], sender, *completion.first_wait, flow);
      if (flow.delay()) prediction.total = flow;
    }
    flow.completion = completion.mean;
    flow.completion_of_size = std::move(completion.of_size);
    flow.completion_reason = completion.inexact_reason;
    if (total_reason.empty() || (sum && !completion.mean)) total_reason = completion.inexact_reason;
    const double rate = sender.arrivals.rate().value * sender.count;
    add_share(sum, completion.mean, rate);
    messages += rate;
  }
  if (messages > 0 && sum) prediction.total.completion = *sum / messages;
}

}  // namespace linklab

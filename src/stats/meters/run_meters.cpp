#include "stats/meters/run_meters.h"

#include <algorithm>
#include <bit>
#include <cmath>

namespace linklab {
namespace {

// Histograms are the bulk of the memory, so with many senders each keeps fewer of them.
size_t histogram_stride(size_t senders) { return std::clamp<size_t>(std::bit_ceil(senders) / 16, 1, kMaxSlices / 8); }

}  // namespace

RunMeters::RunMeters(const std::vector<uint32_t>& stations, size_t links, size_t services, bool wall_clock)
    : senders_(stations.size() > 1 ? stations.size() : 0, FlowMeter(histogram_stride(stations.size()))),
      links_(links),
      services_(services),
      wall_clock_(wall_clock) {
  for (const uint32_t count : stations) deliveries_.emplace_back(count);
}

void RunMeters::split_lateness(const Packet& packet, Time by_hosts) {
  add_error(by_hosts);
  additions_.add(packet.lateness);
  for_flows_of(packet, [&](FlowMeter& flow) { flow.sums.add(FlowSum::kPath, in_nanos(packet.lateness - by_hosts)); });
}

PathMeter& RunMeters::path(NodeId from, NodeId to) {
  const auto [entry, is_new] = paths_.try_emplace({from, to});
  for (size_t i = 0; is_new && i < slices(); ++i) entry->second.sums.close_slice();
  return entry->second;
}

std::optional<double> RunMeters::fairness() const {
  double stations = 0;
  double squares = 0;
  for (const auto& sender : deliveries_) {
    stations += static_cast<double>(sender.size());
    for (const uint64_t count : sender) squares += std::pow(count, 2);
  }
  // With only a few packets each, stations differ by chance alone.
  constexpr double kMinEach = 10;
  return static_cast<double>(total_.counts.sent) >= kMinEach * stations && squares > 0
             ? std::optional(std::pow(total_.counts.delivered, 2) / (stations * squares))
             : std::nullopt;
}

RunIncrement RunMeters::take_increment(Time now) {
  RunIncrement increment{.span = now - std::exchange(last_increment_, now),
                         .total = total_.take_increment(),
                         .since_last_created = now - last_created_,
                         .errors = errors_,
                         .additions = additions(),
                         .error_sum = error_sum_};
  for (FlowMeter& sender : senders_) increment.senders.push_back(sender.take_increment());
  for (LinkMeter& link : links_) {
    increment.links.push_back(link.take_increment(now));
    increment.is_contended.push_back(link.is_contended);
  }
  return increment;
}

void RunMeters::add_increment(const RunIncrement& increment, Time end) {
  total_.add_increment(increment.total);
  for (size_t i = 0; i < senders_.size(); ++i) senders_[i].add_increment(increment.senders[i]);
  for (size_t i = 0; i < links_.size(); ++i) {
    links_[i].is_contended = increment.is_contended[i];
    links_[i].add_increment(increment.links[i]);
  }
  if (increment.since_last_created <= increment.span) last_created_ = end - increment.since_last_created;
  errors_ = increment.errors;
  additions_ = increment.additions;
  error_sum_ = increment.error_sum;
}

void RunMeters::close_slice(Time now, bool is_last) {
  const Time span = now - edges_.back();
  edges_.push_back(now);
  total_.close_slice(span, is_last);
  for (FlowMeter& sender : senders_) sender.close_slice(span, is_last);
  for (LinkMeter& link : links_) link.close_slice(now);
  for (ServiceMeter& service : services_) service.close_slice(now);
  for (auto& [ends, path] : paths_) path.sums.close_slice();
  if (is_last || slices() < kMaxSlices) return;

  total_.halve();
  for (FlowMeter& sender : senders_) sender.halve();
  for (LinkMeter& link : links_) link.halve();
  for (ServiceMeter& service : services_) service.sums.halve();
  for (auto& [ends, path] : paths_) path.sums.halve();
  for (size_t i = 1; i <= kMaxSlices / 2; ++i) edges_[i] = edges_[2 * i];
  edges_.resize(kMaxSlices / 2 + 1);
}

void RunMeters::forget_slices() {
  edges_.erase(edges_.begin(), edges_.end() - 1);
  total_.forget_slices();
  for (FlowMeter& sender : senders_) sender.forget_slices();
  for (LinkMeter& link : links_) link.forget_slices();
  for (ServiceMeter& service : services_) service.sums.forget_slices();
  for (auto& [ends, path] : paths_) path.sums.forget_slices();
}

}  // namespace linklab

#pragma once

#include <deque>
#include <functional>
#include <map>

#include "control.pb.h"
#include "net/transport/peer_transport.h"
#include "stats/meters/run_meters.h"

namespace linklab {

// Finds out which datagrams were lost between processes, by matching the serial numbers that were sent with those that
// arrived. It is told of both ahead of time, so a datagram that was only reordered is never taken for lost.
class PathLedger {
 public:
  // A datagram that has not arrived after this long is lost, even if no later one has arrived.
  static constexpr Time kLongestTrip = std::chrono::seconds(5);

  struct Datagram {
    Time sent_at = kNever;
    // As in control::Increment::Departures.
    uint32_t sender = 0;
    uint64_t number = 0;
    bool has_arrived = false;
  };

  using LossHandler = std::function<void(const PathId& path, const Datagram& datagram, DropReason reason)>;

  PathLedger(RunMeters& meters, LossHandler on_loss) : meters_(meters), on_loss_(std::move(on_loss)) {}

  // These three may be called ahead of time. `to_run_time` converts from the sending machine's clock.
  void expect(const control::Increment::Departures& departures, const std::function<Time(Time)>& to_run_time);
  void expect(const control::Increment::Arrivals& arrivals);
  void expect_outage(NodeId node, Time from, Time until) { outages_[node].emplace_back(from, until); }

  // Counts arrivals when their time has come. `correction` is added to the delay of each.
  void count(const control::Increment::Arrivals& arrivals, Time correction);
  // Decides the fate of every datagram for which that is possible by then.
  void resolve(Time now);

 private:
  struct Path {
    // The unresolved datagrams, from the serial number `first` on.
    std::deque<Datagram> datagrams;
    uint32_t first = 0;
    // How many of them were sent before one that has been counted as arrived.
    size_t overtaken = 0;

    // Returns null for a datagram that is already resolved.
    Datagram* find(uint32_t serial);
  };

  template <class Message>
  Path& path_of(const Message& message) {
    return paths_[{message.from(), message.to(), message.incarnation() % EnvelopeCodec::kIncarnations}];
  }
  void resolve(const PathId& id, Path& path, Time now);
  bool was_down(NodeId node, Time from, Time until) const;

  RunMeters& meters_;
  LossHandler on_loss_;
  std::map<PathId, Path> paths_;
  std::map<NodeId, std::deque<std::pair<Time, Time>>> outages_;
};

}  // namespace linklab

#include "process/coordinator/path_ledger.h"

namespace linklab {

PathLedger::Datagram* PathLedger::Path::find(uint32_t serial) {
  const auto position = static_cast<int32_t>(serial - first);
  if (position < 0) return nullptr;
  if (position >= std::ssize(datagrams)) datagrams.resize(position + 1);
  return &datagrams[position];
}

void PathLedger::expect(const control::Increment::Departures& departures,
                        const std::function<Time(Time)>& to_run_time) {
  Path& path = path_of(departures);
  // Once the incarnations have wrapped around, a new process starts an old path again.
  if (departures.first_serial() == 0 && static_cast<int32_t>(path.first) > 0) path = {};
  Time at{};
  for (int i = 0; i < departures.gaps_size(); ++i) {
    at += Time(departures.gaps(i));
    if (Datagram* datagram = path.find(departures.first_serial() + i))
      *datagram = {to_run_time(at), departures.senders(i), departures.numbers(i), datagram->has_arrived};
  }
}

void PathLedger::expect(const control::Increment::Arrivals& arrivals) {
  Path& path = path_of(arrivals);
  for (int run = 0; run + 1 < arrivals.serial_runs_size(); run += 2) {
    for (uint32_t i = 0; i < arrivals.serial_runs(run + 1); ++i) {
      if (Datagram* datagram = path.find(arrivals.serial_runs(run) + i)) datagram->has_arrived = true;
    }
  }
}

void PathLedger::count(const control::Increment::Arrivals& arrivals, Time correction) {
  Path& path = path_of(arrivals);
  uint64_t count = 0;
  for (int run = 0; run + 1 < arrivals.serial_runs_size(); run += 2) {
    count += arrivals.serial_runs(run + 1);
    const auto end = static_cast<int32_t>(arrivals.serial_runs(run) + arrivals.serial_runs(run + 1) - path.first);
    path.overtaken = std::max<size_t>(path.overtaken, std::max(end, 0));
  }
  PathMeter& meter = meters_.path(arrivals.from(), arrivals.to());
  meter.arrived += count;
  meter.reordered += arrivals.reordered();
  meter.sums.add(PathSum::kArrived, static_cast<double>(count));
  meter.sums.add(PathSum::kDelay, in_nanos(Time(arrivals.delay()) + correction * static_cast<int64_t>(count)));
  meter.sums.add(PathSum::kReordered, arrivals.reordered());
}

void PathLedger::resolve(Time now) {
  for (auto& [id, path] : paths_) resolve(id, path, now);
  for (auto& [node, outages] : outages_) {
    while (!outages.empty() && outages.front().second < now - 2 * kLongestTrip) outages.pop_front();
  }
}

void PathLedger::resolve(const PathId& id, Path& path, Time now) {
  for (; !path.datagrams.empty() && path.datagrams.front().sent_at <= now; path.datagrams.pop_front(), ++path.first) {
    const Datagram& datagram = path.datagrams.front();
    if (!datagram.has_arrived && was_down(id.to, datagram.sent_at, now)) {
      // The path is not to blame for that.
      on_loss_(id, datagram, DropReason::kNodeDown);
    } else if (datagram.has_arrived || path.overtaken > 0 || now - datagram.sent_at > kLongestTrip) {
      PathMeter& meter = meters_.path(id.from, id.to);
      meter.sums.add(PathSum::kResolved);
      if (!datagram.has_arrived) {
        ++meter.lost;
        meter.sums.add(PathSum::kLost);
        on_loss_(id, datagram, DropReason::kHost);
      }
    } else {
      return;
    }
    if (path.overtaken > 0) --path.overtaken;
  }
}

bool PathLedger::was_down(NodeId node, Time from, Time until) const {
  const auto found = outages_.find(node);
  return found != outages_.end() && std::ranges::any_of(found->second, [&](const auto& outage) {
           return outage.first <= until && outage.second >= from;
         });
}

}  // namespace linklab

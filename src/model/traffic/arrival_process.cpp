#include "model/traffic/arrival_process.h"

#include <vector>

#include "core/containers/deadline_tree.h"
#include "model/link/speed_change.h"

namespace linklab {
namespace {

Time stretch_rest(Time from, Time due, Seconds old_gap, Seconds new_gap) {
  return SpeedChange{from, old_gap > Seconds() ? new_gap / old_gap : 1}.moved(due);
}

// Poisson stations that start together merge into one Poisson process, in which each arrival picks its station at
// random. The cost therefore does not grow with the number of stations.
class MergedPoissonStations final : public ArrivalProcess {
 public:
  MergedPoissonStations(const Context& context, const SenderSpec& sender)
      : mean_gap_(period_of(sender.arrivals.rate() * sender.count)),
        count_(sender.count),
        start_(to_time(sender.start.mean())),
        gaps_(context.stream(sender.name, "arrivals")),
        stations_(context.stream(sender.name, "stations")) {
    set_next(start_ + gap());
  }

  uint32_t pop() override {
    set_next(next() + gap());
    return count_ == 1 ? 0 : stations_.below(count_);
  }

  void change(const Arrivals& changed, Time now) override {
    const Seconds old_gap = std::exchange(mean_gap_, period_of(changed.rate() * count_));
    set_next(stretch_rest(std::max(now, start_), next(), old_gap, mean_gap_));
  }

 private:
  Time gap() { return round_(mean_gap_ * gaps_.exponential()); }

  Seconds mean_gap_;
  uint32_t count_;
  Time start_;
  Random gaps_;
  Random stations_;
  TimeRounder round_;
};

// Stations that each have their own next arrival time.
class SeparateStations final : public ArrivalProcess {
 public:
  SeparateStations(const Context& context, const SenderSpec& sender)
      : arrivals_(sender.arrivals),
        gaps_(context.stream(sender.name, "arrivals")),
        bursts_(context.stream(sender.name, "bursts")),
        stations_(sender.count),
        gaps_so_far_(context.scenario().can_change() ? sender.count : 0),
        deadlines_(sender.count) {
    Random starts = context.stream(sender.name, "start");
    for (uint32_t i = 0; i < sender.count; ++i) {
      if (arrivals_.kind == Arrivals::Kind::kBursts) stations_[i].busy_left = arrivals_.busy.draw(bursts_);
      const Time start = to_time(sender.start.draw(starts));
      arrives_once() ? schedule_at(i, start) : schedule(i, start);
    }
  }

  uint32_t pop() override {
    const auto station = static_cast<uint32_t>(deadlines_.earliest_entry());
    if (arrivals_.kind == Arrivals::Kind::kThink || arrives_once()) {
      schedule_at(station, kNever);
    } else {
      schedule(station, next());
    }
    return station;
  }

  // The extra nanosecond keeps time moving if a station has no think time and its packets are dropped at once.
  void resume(uint32_t station, Time now) override {
    schedule(station, now + Time(arrivals_.gaps.distribution.is_zero() ? 1 : 0));
  }

  void change(const Arrivals& changed, Time now) override {
    if (arrives_once() || changed.gaps == arrivals_.gaps) return;
    const Seconds old_gap = std::exchange(arrivals_.gaps, changed.gaps).mean();
    for (uint32_t i = 0; i < stations_.size(); ++i) {
      const Time from = std::max(now, gaps_so_far_[i].from);
      if (arrivals_.kind == Arrivals::Kind::kBursts) {
        restart_burst(i, from);
      } else {
        schedule_at(i, stretch_rest(from, deadlines_.due(i), old_gap, changed.gaps.mean()));
      }
    }
  }

 private:
  struct Station {
    TimeRounder round;
    Seconds busy_left;
  };

  // What a change must know about a station's present gap: its start, and the first idle period that was drawn for it.
  struct Gap {
    Time from{};
    Time busy_until{};
    Time idle_until{};
  };

  // Poisson arrivals have no memory, so the gap is drawn again within the period that the station is in.
  void restart_burst(uint32_t index, Time from) {
    const Gap gap = gaps_so_far_[index];
    const bool is_busy = from < gap.busy_until;
    stations_[index].busy_left = is_busy ? to_seconds(gap.busy_until - from) : arrivals_.busy.draw(bursts_);
    schedule(index, is_busy ? from : std::max(from, gap.idle_until));
  }

  struct Idle {
    Seconds total;
    Seconds first;
  };

  void schedule(uint32_t index, Time from) {
    Station& station = stations_[index];
    const Seconds gap = arrivals_.gaps.draw(gaps_);
    const Seconds busy_left = station.busy_left;
    const Idle idle = arrivals_.kind == Arrivals::Kind::kBursts ? idle_within(gap, station) : Idle();
    if (!gaps_so_far_.empty())
      gaps_so_far_[index] = {from, from + to_time(busy_left), from + to_time(busy_left + idle.first)};
    schedule_at(index, from + station.round(gap + idle.total));
  }

  void schedule_at(uint32_t index, Time at) {
    deadlines_.set(index, at);
    set_next(deadlines_.earliest());
  }

  // The one arrival of a saturated station opens its endless connection.
  bool arrives_once() const {
    return arrivals_.kind == Arrivals::Kind::kOnce || arrivals_.kind == Arrivals::Kind::kSaturated;
  }

  // A gap elapses only while the station is busy. This returns the idle time that falls within the gap.
  Idle idle_within(Seconds gap, Station& station) {
    Idle idle;
    while (gap > station.busy_left && gap < to_seconds(kLongestTime)) {
      gap -= station.busy_left;
      idle.total += arrivals_.idle.draw(bursts_);
      if (idle.first == Seconds()) idle.first = idle.total;
      station.busy_left = arrivals_.busy.draw(bursts_);
    }
    station.busy_left -= gap;
    return idle;
  }

  Arrivals arrivals_;
  Random gaps_;
  Random bursts_;
  std::vector<Station> stations_;
  // It is empty unless the scenario can change.
  std::vector<Gap> gaps_so_far_;
  DeadlineTree deadlines_;
};

// Stations that each replay the same file once, from their own start time.
class ReplayingStations final : public ArrivalProcess {
 public:
  ReplayingStations(const Context& context, const SenderSpec& sender)
      : arrivals_(sender.arrivals), stations_(sender.count), deadlines_(sender.count) {
    Random starts = context.stream(sender.name, "start");
    for (uint32_t i = 0; i < sender.count; ++i) {
      stations_[i].start = to_time(sender.start.draw(starts));
      schedule(i);
    }
  }

  uint32_t pop() override {
    const auto station = static_cast<uint32_t>(deadlines_.earliest_entry());
    set_size(arrivals_.replay->packets[stations_[station].sent++].size);
    schedule(station);
    return station;
  }

  // Each station's start is moved so that it stays at its place in the file.
  void change(const Arrivals& changed, Time now) override {
    const double ratio = changed.stretch / std::exchange(arrivals_.stretch, changed.stretch);
    if (ratio == 1) return;
    changed_at_ = now;
    for (uint32_t i = 0; i < stations_.size(); ++i) {
      Time& start = stations_[i].start;
      if (start < now) start = now - nearest_time(in_nanos(now - start) * ratio);
      schedule(i);
    }
  }

 private:
  struct Station {
    Time start{};
    size_t sent = 0;
  };

  void schedule(uint32_t index) {
    const auto [start, sent] = stations_[index];
    deadlines_.set(index, sent < arrivals_.replay->packets.size()
                              ? std::max(start + arrivals_.replay_time(sent), changed_at_)
                              : kNever);
    set_next(deadlines_.earliest());
  }

  Arrivals arrivals_;
  Time changed_at_{};
  std::vector<Station> stations_;
  DeadlineTree deadlines_;
};

}  // namespace

std::unique_ptr<ArrivalProcess> make_arrival_process(const Context& context, const SenderSpec& sender) {
  if (sender.arrivals.replay) return std::make_unique<ReplayingStations>(context, sender);
  if (sender.arrivals.is_poisson() && sender.start.distribution.is_constant())
    return std::make_unique<MergedPoissonStations>(context, sender);
  return std::make_unique<SeparateStations>(context, sender);
}

}  // namespace linklab

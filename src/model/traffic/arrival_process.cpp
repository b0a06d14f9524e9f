#include "model/traffic/arrival_process.h"

#include <vector>

#include "core/containers/deadline_tree.h"

namespace linklab {
namespace {

// Poisson stations that start together merge into one Poisson process, in which each arrival picks its station at
// random. The cost therefore does not grow with the number of stations.
class MergedPoissonStations final : public ArrivalProcess {
 public:
  MergedPoissonStations(const Context& context, const SenderSpec& sender)
      : mean_gap_(period_of(sender.arrivals.rate() * sender.count)),
        count_(sender.count),
        gaps_(context.stream(sender.name, "arrivals")),
        stations_(context.stream(sender.name, "stations")) {
    set_next(to_time(sender.start.mean()) + gap());
  }

  uint32_t pop() override {
    set_next(next() + gap());
    return count_ == 1 ? 0 : stations_.below(count_);
  }

 private:
  Time gap() { return round_(mean_gap_ * gaps_.exponential()); }

  Seconds mean_gap_;
  uint32_t count_;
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

 private:
  struct Station {
    TimeRounder round;
    Seconds busy_left;
  };

  void schedule(uint32_t index, Time from) {
    Station& station = stations_[index];
    const Seconds gap = arrivals_.gaps.draw(gaps_);
    const Seconds idle = arrivals_.kind == Arrivals::Kind::kBursts ? idle_within(gap, station) : Seconds();
    schedule_at(index, from + station.round(gap + idle));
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
  Seconds idle_within(Seconds gap, Station& station) {
    Seconds idle;
    while (gap > station.busy_left && gap < to_seconds(kLongestTime)) {
      gap -= station.busy_left;
      idle += arrivals_.idle.draw(bursts_);
      station.busy_left = arrivals_.busy.draw(bursts_);
    }
    station.busy_left -= gap;
    return idle;
  }

  Arrivals arrivals_;
  Random gaps_;
  Random bursts_;
  std::vector<Station> stations_;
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

 private:
  struct Station {
    Time start{};
    size_t sent = 0;
  };

  void schedule(uint32_t index) {
    const auto [start, sent] = stations_[index];
    deadlines_.set(index, sent < arrivals_.replay->packets.size() ? start + arrivals_.replay_time(sent) : kNever);
    set_next(deadlines_.earliest());
  }

  const Arrivals& arrivals_;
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

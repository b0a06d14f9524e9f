// Measures the queue of one link.
#pragma once

#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "core/limits.h"
#include "core/units.h"
#include "stats/meters/slice_sums.h"

namespace linklab {

// The sums that a LinkMeter keeps for each slice. Times, and time integrals of counts, are in nanoseconds.
enum class LinkSum {
  kSpan,
  kInSystem,
  kBusy,
  kArrivals,
  // The number in the system, summed over the instants of arrivals.
  kSeenByArrivals,
  kBlocked,
  kDepartures,
  kWaited,
  kWait,
  kTransmission,
  // The time spent on transmissions that a failure cut short.
  kAbortedTransmission,
  // The time spent transmitting, for links whose utilization does not follow from the number of packets in service.
  kTransmitting,
  kAbandoned,
  // The time that dropped packets spent here, and the growth of the total age of the packets that are still here.
  kDroppedTime,
  kAgeGrowth,
  kAttempts,
  kBacklog,
  kLost,
  kPassed,
  kLossBursts,
  kBitsSent,
  kBitsFlipped,
  kDuplicated,
  // The sizes of the packets that were transmitted.
  kBitsCarried,
  // Every packet or copy that the link dropped, whatever the reason.
  kAllDrops,
  kCollisions,
  kCount
};

// Records how long a count, such as the number in the system, stays at each value below limits::kStates.
class StateTimes {
 public:
  // Returns the time integral of the count since it was last set.
  double set(Time now, uint32_t count) {
    const double span = in_nanos(now - since_);
    if (count_ < open_.size()) {
      open_[count_] += span;
    } else {
      add_rare(span);
    }
    since_ = now;
    return span * std::exchange(count_, count);
  }
  Time since() const { return since_; }
  uint32_t count() const { return count_; }

  // These two use the times up to the last call of `set`. The first returns what has been added since it was last
  // called, which stays in the open slice too.
  std::vector<double> take_increment();
  void close_slice();
  void halve();
  void forget_slices() { slices_.clear(); }

  // Adds a slice of that length from another process. The time at zero is left for `close_slice` to fill in.
  void add_slice(std::span<const double> times, double span);

  // One more than the highest value seen.
  size_t seen(Window window) const;
  double time_at(size_t slice, size_t count) const { return count < slices_[slice].size() ? slices_[slice][count] : 0; }

 private:
  void add_rare(double span);

  Time since_{};
  uint32_t count_ = 0;
  std::vector<double> open_;
  std::vector<double> taken_;
  std::vector<std::vector<double>> slices_;
};

// What a link's meter has measured in a stretch of time, on its way to the meter of a phase or of the coordinator.
struct LinkIncrement {
  std::vector<double> sums;
  std::vector<double> states;
  std::vector<double> backlog;
  std::vector<uint32_t> timeline;
  Time longest_delay{};
  // The number in the system at the end.
  uint32_t in_system = 0;

  double sum(LinkSum field) const { return sums[static_cast<size_t>(field)]; }
};

// Measures a queue in two independent ways: by integrating the number of packets over time, and by timing each packet.
// Little's law checks one against the other. Calls must come in time order.
class LinkMeter {
 public:
  void arrived(Time now) {
    sums.add(LinkSum::kArrivals);
    sums.add(LinkSum::kSeenByArrivals, static_cast<double>(present_++));
    entry_times_ += now.count();
  }
  // A blocked packet is dropped on arrival or for lack of room, and an abandoned one later for another reason.
  void blocked(Time entered, Time now) { dropped(LinkSum::kBlocked, entered, now); }
  void abandoned(Time entered, Time now) { dropped(LinkSum::kAbandoned, entered, now); }

  void departed(Time entered, Time wait, Time transmission) {
    left(entered);
    sums.add(LinkSum::kDepartures);
    // A wait of one nanosecond can be due to rounding alone.
    sums.add(LinkSum::kWaited, static_cast<double>(wait > Time(1)));
    sums.add(LinkSum::kWait, in_nanos(wait));
    sums.add(LinkSum::kTransmission, in_nanos(transmission));
    longest_delay_ = std::max(longest_delay_, wait + transmission);
  }

  // From now on, that many packets are in the system and that many of them are in service.
  void occupy(Time now, uint32_t in_system, uint32_t busy) {
    if (now > next_sample_) sample_before(now);
    sums.add(LinkSum::kBusy, in_nanos(now - states.since()) * std::exchange(busy_, busy));
    sums.add(LinkSum::kInSystem, states.set(now, in_system));
  }

  void set_backlog(Time now, uint32_t stations) { sums.add(LinkSum::kBacklog, backlog.set(now, stations)); }

  void close_slice(Time now);
  void halve();
  void forget_slices();

  // Returns what has been measured since the previous call, and keeps it too.
  LinkIncrement take_increment(Time now);
  // The link's own process calls this in place of `close_slice`. It returns nothing if the link was unused.
  std::optional<LinkIncrement> hand_over(Time now);
  void add_increment(const LinkIncrement& increment);

  uint64_t present() const { return present_; }
  // The longest wait and transmission of any packet in the whole run.
  Time longest_delay() const { return longest_delay_; }
  // The number in the system at time zero and after each step.
  void keep_timeline(Time step) {
    step_ = step;
    next_sample_ = {};
  }
  const std::vector<uint32_t>& timeline() const { return timeline_; }

  std::optional<Estimate> share_of_time(const StateTimes& times, Window window, size_t count) const;

  SliceSums<LinkSum> sums;
  StateTimes states;
  StateTimes backlog;
  // The backlog is recorded only for a random-access link.
  bool is_contended = false;

 private:
  void sample_before(Time now);
  void add_integrals_until(Time now);
  void left(Time entered) {
    --present_;
    entry_times_ -= entered.count();
  }
  void dropped(LinkSum kind, Time entered, Time now) {
    left(entered);
    sums.add(kind);
    sums.add(LinkSum::kDroppedTime, in_nanos(now - entered));
  }

  // These may wrap around, since only their differences are used.
  uint64_t present_ = 0;
  uint64_t entry_times_ = 0;
  uint64_t ages_ = 0;
  Time longest_delay_{};
  Time integrated_until_{};
  Time step_{};
  Time next_sample_ = kNever;
  std::vector<uint32_t> timeline_;
  uint32_t busy_ = 0;
};

}  // namespace linklab

#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "core/limits.h"
#include "core/units.h"
#include "stats/tallies.h"

namespace linklab {

// Times, and areas under a count, are in nanoseconds.
enum class LinkSum { kSpan, kInSystem, kBusy, kArrivals, kBlocked, kDepartures, kWaited, kWait, kTransmission, kCount };

// Measures a queue in two ways that share nothing: by counting heads over time, and by timing each packet.
// Little's law is a check on the two.
class LinkMeter {
 public:
  void arrived() { sums.add(LinkSum::kArrivals); }
  void blocked() { sums.add(LinkSum::kBlocked); }

  void departed(Time wait, Time transmission) {
    sums.add(LinkSum::kDepartures);
    // One nanosecond can be rounding alone.
    sums.add(LinkSum::kWaited, static_cast<double>(wait > Time(1)));
    sums.add(LinkSum::kWait, in_nanos(wait));
    sums.add(LinkSum::kTransmission, in_nanos(transmission));
  }

  // From now on, that many packets are in the system and that many of them are in service.
  void occupy(Time now, uint32_t in_system, uint32_t busy) {
    const double span = in_nanos(now - since_);
    sums.add(LinkSum::kInSystem, span * in_system_);
    sums.add(LinkSum::kBusy, span * busy_);
    if (in_system_ < open_states_.size()) {
      open_states_[in_system_] += span;
    } else {
      add_rare_state(span);
    }
    since_ = now;
    in_system_ = in_system;
    busy_ = busy;
  }

  void close_slice(Time now);
  void halve();
  void forget_slices();

  // One more than the highest state seen, up to limits::kStates.
  size_t states_seen(Window window) const;
  std::optional<Estimate> state_share(Window window, size_t state) const;

  Tallies<LinkSum> sums;

 private:
  void add_rare_state(double span);

  Time since_{};
  Time slice_start_{};
  uint32_t in_system_ = 0;
  uint32_t busy_ = 0;
  std::vector<double> open_states_;
  std::vector<std::vector<double>> states_;
};

}  // namespace linklab

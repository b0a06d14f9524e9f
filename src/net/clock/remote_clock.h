#pragma once

#include <optional>
#include <vector>

#include "core/units.h"

namespace linklab {

// One estimate of how far another machine's clock is ahead of ours, made as NTP makes it (RFC 5905, section 8).
struct ClockSample {
  Time local{};
  Time offset{};
  // The true offset is within this much of the estimate, however unequal the two directions of the trip are.
  Time uncertainty = kNever;

  // The other machine read `remote` at some moment between `sent` and `received`.
  static ClockSample from_probe(Time sent, Time remote, Time received) {
    const Time middle = sent + (received - sent) / 2;
    return {middle, remote - middle, received - middle};
  }
};

// Follows another machine's clock through a series of samples. It assumes only that the clock drifts at a steady rate
// from one sample to the next.
class RemoteClock {
 public:
  // A sample that is much less certain than the best so far is passed over, but for no longer than this.
  static constexpr Time kLongestGap = std::chrono::seconds(2);

  // Samples must come in order of time.
  void add(const ClockSample& sample);
  // Takes the best of the samples that were passed over, because no more will come.
  void finish();

  bool is_known() const { return !samples_.empty(); }
  // The next calls need at least one sample. Up to the latest, times are interpolated, and beyond it extrapolated.
  const ClockSample& latest() const { return samples_.back(); }
  Time to_local(Time remote) const;
  // The largest uncertainty of any sample that was taken.
  Time uncertainty() const { return uncertainty_; }
  // By how much the other clock gains per unit of time, from the first sample to the latest.
  double drift() const;

 private:
  std::vector<ClockSample> samples_;
  std::optional<ClockSample> candidate_;
  Time lowest_uncertainty_ = kLongestTime;
  Time uncertainty_{};
};

}  // namespace linklab

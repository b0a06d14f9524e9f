#include "net/clock/remote_clock.h"

#include <algorithm>
#include <cmath>

namespace linklab {

void RemoteClock::add(const ClockSample& sample) {
  constexpr Time kNoise = std::chrono::microseconds(50);
  if (!candidate_ || sample.uncertainty <= candidate_->uncertainty) candidate_ = sample;
  if (!is_known() || sample.uncertainty <= 2 * lowest_uncertainty_ + kNoise ||
      sample.local - latest().local >= kLongestGap)
    finish();
}

void RemoteClock::finish() {
  // Only the first sample and the recent ones are ever used again.
  constexpr ptrdiff_t kKept = 256;
  if (!candidate_) return;
  if (std::ssize(samples_) > 2 * kKept) samples_.erase(samples_.begin() + 1, samples_.end() - kKept);
  samples_.push_back(*std::exchange(candidate_, std::nullopt));
  lowest_uncertainty_ = std::min(lowest_uncertainty_, latest().uncertainty);
  uncertainty_ = std::max(uncertainty_, latest().uncertainty);
}

Time RemoteClock::to_local(Time remote) const {
  if (samples_.size() == 1) return remote - latest().offset;
  const auto reading = [](const ClockSample& sample) { return sample.local + sample.offset; };
  const auto after = std::ranges::lower_bound(samples_.begin() + 1, samples_.end() - 1, remote, {}, reading);
  // The whole run tells the drift better than the last two samples do.
  const ClockSample& before = remote > reading(latest()) ? samples_.front() : after[-1];
  const double share = in_nanos(remote - reading(before)) / std::max(1.0, in_nanos(reading(*after) - reading(before)));
  return remote - before.offset - Time(std::llround(share * in_nanos(after->offset - before.offset)));
}

double RemoteClock::drift() const {
  const ClockSample& first = samples_.front();
  return in_nanos(latest().offset - first.offset) / std::max(1.0, in_nanos(latest().local - first.local));
}

}  // namespace linklab

#pragma once

#include <vector>

#include "core/random/random.h"
#include "scenario/spec/link_spec.h"

namespace linklab {

// Decides when contending stations transmit. A rule is constructed from the link's AccessSpec and a random stream.
// On a slotted link, it hears the outcome of every attempt in one slot before it is asked about the next slot.
// Its times are those of a SlotClock, on which the slot keeps its first length.
class ContentionRule {
 public:
  virtual ~ContentionRule() = default;

  // The station has a packet that it has not tried yet, and may transmit it from that time on.
  virtual void ready(uint32_t station, Time from) = 0;
  // The station's packet has now failed that many times, and must be tried again.
  virtual void failed(uint32_t station, uint32_t failures, Time now) = 0;
  // When `choose` should be called next.
  virtual Time next_due() const = 0;
  // Appends the stations that transmit now. There may be none.
  virtual void choose(Time now, std::vector<uint32_t>& senders) = 0;
  // The link's `retry` has changed.
  virtual void set_retry(const AccessSpec& /*access*/, Time /*now*/) {}
  // Whether a station counts as backlogged as soon as it has a packet, and not only after a failure.
  virtual bool backlogs_at_once() const { return false; }
};

}  // namespace linklab

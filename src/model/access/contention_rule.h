#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "core/random/random.h"
#include "scenario/spec/scenario.h"

namespace linklab {

// Decides when stations send. With slots, it hears how every attempt of one slot ended before it is asked about the
// next.
class ContentionRule {
 public:
  virtual ~ContentionRule() = default;

  // The station has a packet that it has not tried yet, and may send it from then on.
  virtual void ready(uint32_t station, Time from) = 0;
  // Its packet has now failed that many times. The station does not give up.
  virtual void failed(uint32_t station, uint32_t failures, Time now) = 0;

  virtual Time next_due() const = 0;
  // Appends the stations that send at the due time, which may be none.
  virtual void choose(Time now, std::vector<uint32_t>& senders) = 0;
  // Whether a new packet makes its station backlogged at once, and not only after a failure.
  virtual bool backlogs_at_once() const { return false; }
};

std::unique_ptr<ContentionRule> make_backoff(const AccessSpec& access, Random random);
std::unique_ptr<ContentionRule> make_pseudo_bayesian(const AccessSpec& access, Random random);
std::unique_ptr<ContentionRule> make_tree(const AccessSpec& access, Random random);

}  // namespace linklab

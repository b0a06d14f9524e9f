#include "scenario/scenario.h"

namespace linklab {

bool Arrivals::is_poisson() const {
  return gaps.law.shape() == Distribution::Shape::kExponential && (kind == Kind::kGaps || idle.law.is_zero());
}

Rate Arrivals::rate() const {
  return rate_of(gaps.mean()) * (kind == Kind::kBursts ? busy.mean() / (busy.mean() + idle.mean()) : 1);
}

TimeDistribution LinkSpec::transmission(const SenderSpec& sender) const {
  return bandwidth ? TimeDistribution{sender.size.law.scaled(1 / bandwidth->value)} : service;
}

Rate Scenario::total_rate() const {
  Rate rate;
  for (const SenderSpec& sender : senders) rate += sender.rate();
  return rate;
}

std::vector<uint32_t> Scenario::stations() const {
  std::vector<uint32_t> counts;
  for (const SenderSpec& sender : senders) counts.push_back(sender.count);
  return counts;
}

}  // namespace linklab

#include "model/impairment/impairments.h"

#include "coding/frame_code.h"

namespace linklab {

Impairments::Impairments(const Context& context, std::string_view name, const ImpairmentSpec& faults, LinkMeter& meter)
    : faults_(faults),
      meter_(meter),
      losses_(context.stream(name, "loss")),
      errors_(context.stream(name, "bit errors")),
      duplicates_(context.stream(name, "duplicate")),
      is_bad_(losses_.uniform() * (faults_.loss.to_bad + faults_.loss.to_good) < faults_.loss.to_bad),
      bits_to_next_error_(errors_.geometric(faults_.bit_error_rate)) {}

bool Impairments::loses() {
  const GilbertElliott& chain = faults_.loss;
  if (losses_.chance(is_bad_ ? chain.to_good : chain.to_bad)) is_bad_ = !is_bad_;
  const bool lost = losses_.chance(is_bad_ ? chain.when_bad : chain.when_good);
  meter_.sums.add(lost ? LinkSum::kLost : LinkSum::kPassed);
  if (lost && !lost_last_) meter_.sums.add(LinkSum::kLossBursts);
  return lost_last_ = lost;
}

void Impairments::damage(Packet& packet) {
  if (faults_.bit_error_rate == 0) return;
  meter_.sums.add(LinkSum::kBitsSent, packet.frame_bits);
  while (bits_to_next_error_ < packet.frame_bits) {
    flip_bit(packet.payload, bits_to_next_error_);
    packet.damaged = true;
    meter_.sums.add(LinkSum::kBitsFlipped);
    bits_to_next_error_ += 1 + errors_.geometric(faults_.bit_error_rate);
  }
  bits_to_next_error_ -= packet.frame_bits;
}

bool Impairments::duplicates() {
  if (faults_.duplicate == 0 || !duplicates_.chance(faults_.duplicate)) return false;
  meter_.sums.add(LinkSum::kDuplicated);
  return true;
}

}  // namespace linklab

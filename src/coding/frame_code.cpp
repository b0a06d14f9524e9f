#include "coding/frame_code.h"

namespace linklab {

FrameCode::FrameCode(const CodeSpec& spec) : spec_(spec) {
  if (spec.crc) crc_.emplace(*spec.crc);
  if (spec.fec == CodeSpec::Fec::kHamming) fec_ = make_hamming(spec.n, spec.k);
  if (spec.fec == CodeSpec::Fec::kReedSolomon) fec_ = make_reed_solomon(spec.n, spec.k);
}

// A CRC detects all short bursts only if bits are sent in the order in which it divides them, and an unreflected CRC
// takes the top bit of each byte first. This also changes up to seven bytes after the payload.
void FrameCode::match_bit_order(size_t payload_bytes) {
  if (!crc_ || spec_.crc->refin) return;
  for (size_t byte = 0; byte < payload_bytes; byte += 8) data_.set_word(byte, reflect_each_byte(data_.word(byte)));
}

// The highest power of x goes into the lowest bit, which is sent first.
uint64_t FrameCode::check_bits(std::string_view payload) const {
  const uint64_t value = crc_->of(payload);
  return spec_.crc->refout ? value : reflect(value, spec_.crc->width);
}

void FrameCode::encode(std::string_view payload, std::string& frame) {
  const size_t data_bits = spec_.data_bits(payload.size());
  data_.assign(payload, data_bits);
  match_bit_order(payload.size());
  if (crc_) data_.set_word(payload.size(), check_bits(payload));
  if (fec_) {
    coded_.clear(spec_.frame_bits(payload.size()));
    fec_->encode(data_, data_bits, coded_);
  }
  frame.assign((fec_ ? coded_ : data_).view());
}

bool FrameCode::decode(std::string_view frame, size_t payload_bytes, std::string& payload) {
  const size_t data_bits = spec_.data_bits(payload_bytes);
  const size_t frame_bits = spec_.frame_bits(payload_bytes);
  if (frame.size() != (frame_bits + 7) / 8) return false;
  (fec_ ? coded_ : data_).assign(frame, frame_bits);
  if (fec_) {
    data_.clear(data_bits);
    if (!fec_->decode(coded_, data_bits, data_)) return false;
  }
  const uint64_t received = data_.word(payload_bytes);
  match_bit_order(payload_bytes);
  payload.assign(data_.view().substr(0, payload_bytes));
  return !crc_ || (received & low_bits(spec_.crc->width)) == check_bits(payload);
}

}  // namespace linklab

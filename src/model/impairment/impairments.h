#pragma once

#include <cstdint>

#include "model/context.h"

namespace linklab {

// What a wire does to packets after they are transmitted: it loses, damages and duplicates them.
class Impairments {
 public:
  Impairments(const Context& context, std::string_view name, const ImpairmentSpec& faults, LinkMeter& meter);

  bool loses();
  // Flips bits of the packet's frame. Its cost follows the errors, not the bits.
  void damage(Packet& packet);
  bool duplicates();

 private:
  const ImpairmentSpec& faults_;
  LinkMeter& meter_;
  Random losses_;
  Random errors_;
  Random duplicates_;
  bool is_bad_;
  bool lost_last_ = false;
  // Runs on from frame to frame.
  uint64_t bits_to_next_error_;
};

}  // namespace linklab

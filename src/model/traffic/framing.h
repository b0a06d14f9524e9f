#pragma once

#include <string>

#include "coding/frame_code.h"
#include "model/context.h"

namespace linklab {

// Builds and checks the real bytes of one sender's frames. A payload follows from the seed and the packet's sequence
// number, which links never damage. The receiver can therefore tell what was really sent, and count undetected errors.
class Framing {
 public:
  Framing(const Context& context, const SenderSpec& sender);

  // Gives the packet its frame, and adds the check bits to its length.
  void build(Packet& packet);
  // Runs the real check on the packet's bytes and meters the outcome. Returns whether it passes,
  // and leaves the packet marked as damaged only if its payload is then wrong.
  bool check(Packet& packet, RunMeters& meters);

 private:
  void write_payload(const Packet& packet);

  const SenderSpec& sender_;
  Random stream_;
  FrameCode code_;
  std::string payload_;
  std::string frame_;
  std::string decoded_;
};

}  // namespace linklab

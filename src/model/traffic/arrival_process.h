#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "model/context.h"

namespace linklab {

// Says when the stations of one sender have a new packet.
class ArrivalProcess {
 public:
  virtual ~ArrivalProcess() = default;

  Time next() const { return next_; }
  // Moves past the next arrival and returns its station.
  virtual uint32_t pop() = 0;
  // The size of the arrival that was last popped, if the process decides sizes.
  std::optional<Bits> size() const { return size_; }
  // The station's packet has been delivered or dropped. Only stations with a think time are told.
  virtual void resume(uint32_t /*station*/, Time /*now*/) {}
  // The rate changes. What is left of each gap is stretched by the ratio of the new mean gap to the old one.
  virtual void change(const Arrivals& changed, Time now) = 0;

 protected:
  void set_next(Time next) { next_ = next; }
  void set_size(Bits size) { size_ = size; }

 private:
  Time next_ = kNever;
  std::optional<Bits> size_;
};

std::unique_ptr<ArrivalProcess> make_arrival_process(const Context& context, const SenderSpec& sender);

}  // namespace linklab

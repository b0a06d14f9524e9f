#include <algorithm>
#include <cmath>

#include "model/queue/discipline.h"

namespace linklab {
namespace {

// Controlled delay, RFC 8289: once waits have stayed above the target for an interval, it drops at the head of the
// queue, ever more often, until they fall below it.
class Codel final : public Discipline {
 public:
  Codel(const QueueSpec& queueing, Drop drop)
      : target_(queueing.discipline.time("target")),
        interval_(queueing.discipline.time("interval")),
        drop_(std::move(drop)) {}

  void push(Packet& packet) override {
    queue_.push_back(packet);
    queued_ += packet.size;
    largest_ = std::max(largest_, packet.size);
  }

  Packet& pop(Time now) override {
    Packet* packet = take(now);
    if (dropping_) {
      dropping_ = may_drop_;
      while (dropping_ && now >= next_drop_) {
        drop_(*packet, now);
        ++count_;
        packet = take(now);
        dropping_ = may_drop_;
        if (dropping_) next_drop_ += spacing();
      }
    } else if (may_drop_) {
      drop_(*packet, now);
      packet = take(now);
      dropping_ = true;
      // Soon after the last spell of dropping, it takes up the rate that worked then.
      const uint64_t last_spell = count_ - count_at_start_;
      count_ = last_spell > 1 && (now - next_drop_) / 16 < interval_ ? last_spell : 1;
      count_at_start_ = count_;
      next_drop_ = now + spacing();
    }
    return *packet;
  }

 private:
  Time spacing() const { return nearest_time(in_nanos(interval_) / std::sqrt(static_cast<double>(count_))); }

  // It never drops with no more than one full packet behind, so the link does not go idle.
  Packet* take(Time now) {
    Packet& packet = queue_.pop_front();
    queued_ = queue_.empty() ? Bits() : queued_ - packet.size;
    const bool is_good = now - packet.entered < target_ || queued_ <= largest_;
    may_drop_ = !is_good && now >= patient_until_;
    if (is_good || patient_until_ == kNever) patient_until_ = is_good ? kNever : now + interval_;
    return &packet;
  }

  Time target_;
  Time interval_;
  Drop drop_;
  PacketQueue queue_;
  Bits queued_;
  Bits largest_;
  Time patient_until_ = kNever;
  Time next_drop_{};
  uint64_t count_ = 0;
  uint64_t count_at_start_ = 0;
  bool may_drop_ = false;
  bool dropping_ = false;
};

}  // namespace

std::unique_ptr<Discipline> make_codel(const QueueSpec& queueing, Discipline::Drop drop) {
  return std::make_unique<Codel>(queueing, std::move(drop));
}

}  // namespace linklab

#include <algorithm>

#include "model/contention_rule.h"
#include "model/slot_grid.h"
#include "model/timed_queue.h"

namespace linklab {
namespace {

// Each station goes by itself: it sends a new packet at once, and after a failure draws how long to wait.
class Backoff final : public ContentionRule {
 public:
  Backoff(const Sharing& sharing, Random random) : sharing_(sharing), grid_(sharing.slot), random_(random) {}

  void ready(uint32_t station, Time from) override {
    waiting_.push(sharing_.is_slotted() ? grid_.start_of(grid_.first_from(from)) : from, station);
  }

  void failed(uint32_t station, uint32_t failures, Time now) override {
    const bool doubles = sharing_.retry == Retry::kBinaryExponential;
    const uint32_t window = 1U << std::min(failures, kMostDoublings);
    if (sharing_.is_slotted()) {
      const uint64_t skipped = doubles ? random_.below(window) : random_.geometric(sharing_.retry_probability);
      waiting_.push(grid_.start_of(grid_.first_from(now) + skipped), station);
    } else {
      const double packet_times =
          doubles ? window * random_.uniform() : random_.exponential() / sharing_.retry_probability;
      waiting_.push(now + std::max(to_time(sharing_.slot * packet_times), Time(1)), station);
    }
  }

  Time next_due() const override { return waiting_.next_due(); }

  void choose(Time now, std::vector<uint32_t>& senders) override {
    while (waiting_.next_due() <= now) senders.push_back(waiting_.pop());
  }

 private:
  const Sharing& sharing_;
  SlotGrid grid_;
  Random random_;
  TimedQueue<uint32_t> waiting_;
};

}  // namespace

std::unique_ptr<ContentionRule> make_backoff(const Sharing& sharing, Random random) {
  return std::make_unique<Backoff>(sharing, random);
}

}  // namespace linklab

#include "model/link/fifo_link.h"

#include <stdexcept>
#include "model/link/queue_link.h"
#include "model/queue/fifo.h"

namespace linklab {
namespace {

// It does what a QueueLink would. It is quicker because the compiler knows the discipline, and because each
// transmission time is worked out on arrival, so the next departure need not wait for that arithmetic.
class SingleFifoLink final : public Link {
 public:
  SingleFifoLink(Context& context, size_t index)
      : Link(context, index),
        queue_({context.scenario(), parameters().queueing, parameters().bandwidth.has_value(),
                context.stream(name(), "discipline"),
                [this](Packet& packet, DropReason reason, bool /*was_admitted*/, Time now) {
                  block(packet, reason, now);
                }}) {}

  [[gnu::flatten]] void run(Batch& batch) override { run_batch(batch); }

 private:
  [[gnu::flatten]] void admit(Packet& packet, Time now) override {
    if (!queue_.arrive(packet, sending_ == nullptr, now)) return;
    packet.service_time = round_(transmission_of(packet));
    if (sending_ == nullptr) start_next(now);
    meter().occupy(now, queue_.waiting_packets() + 1, 1);
  }

  [[gnu::flatten]] void on_timer(Time now) override {
    Packet& packet = *sending_;
    start_next(now);
    // The packets of a long queue have left the cache.
    if (queue_.waiting_packets() > 256) sending_->next->prefetch();
    const uint32_t busy = sending_ != nullptr ? 1 : 0;
    meter().occupy(now, queue_.waiting_packets() + busy, busy);
    transmitted(packet, packet.service_time, now);
  }

  void on_failure(Time now) override {
    for (; sending_ != nullptr; start_next(now))
      drop_in_outage(*sending_, now, sending_->service_time - (timer() - now));
    meter().occupy(now, 0, 0);
  }

  // The waiting packets already have their transmission times, so a scenario that can change uses a QueueLink.
  void on_change(const SpeedChange& /*change*/) override { throw std::logic_error("this link cannot change"); }

  void start_next(Time now) {
    sending_ = queue_.depart(now);
    set_timer(sending_ != nullptr ? now + sending_->service_time : kNever);
  }

  Packet* sending_ = nullptr;
  TimeRounder round_;
  Fifo queue_;
};

}  // namespace

std::unique_ptr<Link> make_fifo_link(Context& context, size_t index) {
  const LinkSpec& link = context.scenario().links[index];
  if (link.queueing.servers > 1 || link.trace || link.shaper || context.scenario().can_change())
    return make_queue_link<Fifo>(context, index);
  return std::make_unique<SingleFifoLink>(context, index);
}

}  // namespace linklab

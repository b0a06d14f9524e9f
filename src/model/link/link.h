#pragma once

#include <memory>

#include "model/impairment/impairments.h"
#include "model/impairment/netem_draws.h"
#include "model/impairment/outages.h"
#include "model/link/delay_line.h"
#include "model/link/router.h"

namespace linklab {

// What every link does around its queue: processing before it, and the wire's faults, propagation and forwarding after
// it. A subclass decides who is transmitted when.
class Link : public Node {
 public:
  Link(Context& context, size_t index);

 protected:
  // A packet has passed processing.
  virtual void admit(Packet& packet, Time now) = 0;
  // The time given to serve_at has come.
  virtual void serve(Time now) = 0;
  void serve_at(Time due) { serve_due_ = due; }
  // The link has failed: it gives every packet that it holds to `lose`.
  virtual void lose_all(Time now) = 0;
  // A contended channel has answered an attempt.
  virtual void on_outcome(Packet& /*outcome*/, Time /*now*/) {}

  uint32_t station_of(const Packet& packet) const { return spec_.access.first_station[packet.sender] + packet.station; }
  NodeId self() const { return router_.self(); }

  // At full speed.
  Seconds transmission_of(const Packet& packet) {
    return spec_.bandwidth ? time_per_bit_ * std::max(0.0, (packet.size + overhead_).value)
                           : spec_.service.draw(service_random_);
  }

  // The packet's last bit has left. The rest of the time since `entered` was its wait.
  void transmitted(Packet& packet, Time transmission, Time now) {
    const Time wait = now - packet.entered - transmission;
    packet.parts.queueing += wait;
    packet.parts.transmission += transmission;
    meter_.departed(packet.entered, wait, transmission);
    own_.wire ? impair(packet, now) : propagate(packet, now);
  }

  // Drops a packet that did not get in, or one that did and has spent time here.
  void refuse(Packet& packet, DropReason reason, Time now);
  void abandon(Packet& packet, DropReason reason, Time now);
  void lose(Packet& packet, Time now) { abandon(packet, DropReason::kNodeDown, now); }

  Context& context() { return context_; }
  const LinkSpec& spec() const { return spec_; }
  LinkMeter& meter() { return meter_; }

 private:
  struct Draws {
    std::unique_ptr<Impairments> wire;
    std::unique_ptr<NetemDraws> netem;
  };

  Draws make_draws(const std::string& name);
  const Draws& draws_for(const Packet& packet) const;
  void on_packet(Packet& packet, Time now) final;
  void on_due(Time now) final;
  void fail(Time now);
  // A packet that was in a pure delay when the link failed is dropped as it leaves that.
  bool is_lost_in_outage(Packet& packet, Time now) { return outages_ && drop_if_down(packet, now); }
  bool drop_if_down(Packet& packet, Time now);
  void forward(Packet& packet, Time now) {
    if (!is_lost_in_outage(packet, now)) router_.forward(packet, now);
  }
  void arrive_with_faults(Packet& packet, Time now);
  void apply_netem(Packet& packet, Time now);
  void process(Packet& packet, Time now) {
    if (processing_.takes_time()) {
      packet.parts.processing += processing_.push(packet, now);
    } else {
      enter(packet, now);
    }
  }
  void enter(Packet& packet, Time now);
  void impair(Packet& packet, Time now);
  void propagate(Packet& packet, Time now) {
    if (propagation_.takes_time()) {
      packet.parts.propagation += propagation_.push(packet, now);
    } else {
      forward(packet, now);
    }
  }
  void reschedule() { set_due(std::min({serve_due_, processing_.next_due(), propagation_.next_due(), failure_due_})); }

  Context& context_;
  const LinkSpec& spec_;
  LinkMeter& meter_;
  // The next event waits for this product, and would wait longer for a division.
  Seconds time_per_bit_;
  Bits overhead_;
  Time serve_due_ = kNever;
  // Looked up only when a packet has come, so that the faults of an idle link cost nothing.
  Time failure_due_ = kNever;
  Random service_random_;
  Router router_;
  DelayLine processing_;
  DelayLine propagation_;
  Draws own_;
  // Beside real programs, cross traffic draws apart, so that its timing does not change which real packets are hit.
  Draws of_cross_traffic_;
  std::unique_ptr<Outages> outages_;
};

inline void Link::on_packet(Packet& packet, Time now) {
  if (is_outcome(packet.kind)) {
    on_outcome(packet, now);
  } else {
    own_.netem || outages_ ? arrive_with_faults(packet, now) : process(packet, now);
  }
  reschedule();
}

// Later stages go first, so that a departure frees its place before an arrival at the same instant.
inline void Link::on_due(Time now) {
  if (failure_due_ == now) {
    fail(now);
  } else if (propagation_.next_due() == now) {
    forward(propagation_.pop(), now);
  } else if (serve_due_ == now) {
    serve(now);
  } else if (Packet& packet = processing_.pop(); !is_lost_in_outage(packet, now)) {
    enter(packet, now);
  }
  reschedule();
}

inline void Link::enter(Packet& packet, Time now) {
  packet.entered = now;
  meter_.arrived(now);
  admit(packet, now);
}

}  // namespace linklab

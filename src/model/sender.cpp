#include "model/sender.h"

#include <stdexcept>

namespace linklab {

Sender::Sender(Context& context, uint32_t index)
    : context_(context),
      spec_(context.scenario().senders[index]),
      index_(index),
      arrivals_(make_arrival_process(context, spec_)),
      sizes_(context.stream(spec_.name, "size")),
      router_(context, index, spec_.name, spec_.to),
      route_(spec_.route.empty() ? 0 : context.add_route(index, spec_.route)) {
  set_due(arrivals_->next());
}

void Sender::on_packet(Packet& /*packet*/, Time /*now*/) { throw std::logic_error("a sender was sent a packet"); }

void Sender::on_due(Time now) {
  if (!context_.may_send()) {
    set_due(kNever);
    return;
  }
  Packet& packet = context_.new_packet();
  packet.born = now;
  packet.size = spec_.size.draw(sizes_);
  packet.sequence = sequence_++;
  packet.sender = index_;
  packet.station = arrivals_->pop();
  packet.route = route_;
  context_.ledger().born(packet);
  router_.forward(packet, now);
  set_due(context_.may_send() ? arrivals_->next() : kNever);
}

}  // namespace linklab

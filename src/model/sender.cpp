#include "model/sender.h"

#include <stdexcept>

namespace linklab {

Sender::Sender(Context& context, uint32_t index)
    : context_(context),
      arrivals_(make_arrival_process(context, context.scenario().senders[index])),
      source_(context, index) {
  set_due(arrivals_->next());
}

void Sender::on_packet(Packet& /*packet*/, Time /*now*/) { throw std::logic_error("a sender was sent a packet"); }

void Sender::on_due(Time now) {
  if (context_.may_send()) source_.send(source_.give_birth(arrivals_->pop(), now), now);
  set_due(context_.may_send() ? arrivals_->next() : kNever);
}

}  // namespace linklab

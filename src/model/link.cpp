#include "model/link.h"

namespace linklab {

Link::Link(Context& context, size_t index)
    : context_(context),
      spec_(context.scenario().links[index]),
      meter_(context.ledger().link(index)),
      service_random_(context.stream(spec_.name, "service")),
      router_(context, context.scenario().link_node(index), spec_.name, spec_.to),
      processing_(spec_.processing, spec_.reorder, context.stream(spec_.name, "processing")),
      propagation_(spec_.propagation, spec_.reorder, context.stream(spec_.name, "propagation")) {
  if (spec_.faults.any()) impairments_ = std::make_unique<Impairments>(context, spec_, meter_);
}

void Link::on_packet(Packet& packet, Time now) {
  if (is_outcome(packet.kind)) {
    on_outcome(packet, now);
  } else if (processing_.takes_time()) {
    packet.parts.processing += processing_.push(packet, now);
  } else {
    enter(packet, now);
  }
  reschedule();
}

// Later stages go first, so that a departure frees its place before an arrival at the same instant.
void Link::on_due(Time now) {
  if (propagation_.next_due() == now) {
    router_.forward(propagation_.pop(), now);
  } else if (serve_due_ == now) {
    serve(now);
  } else {
    enter(processing_.pop(), now);
  }
  reschedule();
}

void Link::enter(Packet& packet, Time now) {
  packet.entered = now;
  meter_.arrived(now);
  admit(packet, now);
}

void Link::impair(Packet& packet, Time now) {
  if (impairments_->loses()) {
    context_.drop(self(), packet, DropReason::kLoss, now);
    return;
  }
  impairments_->damage(packet);
  Packet* const twin = impairments_->duplicates() ? &context_.duplicate(packet) : nullptr;
  propagate(packet, now);
  if (twin != nullptr) propagate(*twin, now);
}

void Link::refuse(Packet& packet, DropReason reason, Time now) {
  meter_.blocked(packet.entered, now);
  context_.drop(self(), packet, reason, now);
}

void Link::abandon(Packet& packet, DropReason reason, Time now) {
  meter_.abandoned(packet.entered, now);
  context_.drop(self(), packet, reason, now);
}

}  // namespace linklab

#include "model/link.h"

namespace linklab {

Link::Link(Context& context, size_t index)
    : context_(context),
      spec_(context.scenario().links[index]),
      meter_(context.ledger().link(index)),
      time_per_bit_(spec_.bandwidth ? Bits(1) / *spec_.bandwidth : Seconds()),
      service_random_(context.stream(spec_.name, "service")),
      router_(context, context.scenario().link_node(index), spec_.name, spec_.to),
      processing_(spec_.processing, spec_.reorder, context.stream(spec_.name, "processing")),
      propagation_(spec_.propagation, spec_.reorder, context.stream(spec_.name, "propagation")) {
  if (spec_.faults.any()) impairments_ = std::make_unique<Impairments>(context, spec_, meter_);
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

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
  if (spec_.outages.any()) outages_ = std::make_unique<Outages>(spec_.outages, context.stream(spec_.name, "faults"));
  if (!spec_.netem) return;
  const Netem& netem = *spec_.netem;
  netem_ = std::make_unique<NetemDraws>(netem, netem.seed.value_or(context.scenario().seed), spec_.name);
  overhead_ = netem.overhead;
  if (netem.varies_delay())
    (netem.rate ? processing_ : propagation_).draw_by([this] { return netem_->delay(); }, !netem.rate);
}

void Link::fail(Time now) {
  failure_due_ = kNever;
  lose_all(now);
}

bool Link::drop_if_down(Packet& packet, Time now) {
  outages_->advance(now);
  if (!outages_->is_down()) failure_due_ = outages_->next_change();
  if (!outages_->was_down_since(packet.entered)) return false;
  context_.drop(self(), packet, DropReason::kNodeDown, now);
  return true;
}

void Link::arrive_with_faults(Packet& packet, Time now) {
  packet.entered = now;
  if (!is_lost_in_outage(packet, now)) netem_ ? apply_netem(packet, now) : process(packet, now);
}

// As in netem, a packet that is both duplicated and lost goes on once, and the copy is not corrupted.
void Link::apply_netem(Packet& packet, Time now) {
  const int copies = (netem_->duplicates() ? 2 : 1) - (netem_->loses() ? 1 : 0);
  if (copies == 0) {
    context_.drop(self(), packet, DropReason::kLoss, now);
    return;
  }
  Packet* const twin = copies == 2 ? &context_.duplicate(packet) : nullptr;
  netem_->maybe_corrupt(packet);
  process(packet, now);
  if (twin != nullptr) process(*twin, now);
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

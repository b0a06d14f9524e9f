#include "model/link/link.h"

namespace linklab {

Link::Link(Context& context, size_t index)
    : context_(context),
      spec_(context.scenario().links[index]),
      meter_(context.meters().link(index)),
      time_per_bit_(spec_.bandwidth ? Bits(1) / *spec_.bandwidth : Seconds()),
      service_random_(context.stream(spec_.name, "service")),
      router_(context, context.scenario().link_node(index), spec_.name, spec_.to),
      processing_(spec_.processing, spec_.reorder, context.stream(spec_.name, "processing")),
      propagation_(spec_.propagation, spec_.reorder, context.stream(spec_.name, "propagation")) {
  own_ = make_draws(spec_.name);
  if ((own_.wire || own_.netem) && context.scenario().has_real_senders())
    of_cross_traffic_ = make_draws(spec_.name + " cross traffic");
  if (spec_.outages.any()) outages_ = std::make_unique<Outages>(spec_.outages, context.stream(spec_.name, "faults"));
  if (!spec_.netem) return;
  const Netem& netem = *spec_.netem;
  overhead_ = netem.overhead;
  if (netem.varies_delay()) {
    (netem.rate ? processing_ : propagation_)
        .draw_by([this](const Packet& packet) { return draws_for(packet).netem->delay(); }, !netem.rate);
  }
}

Link::Draws Link::make_draws(const std::string& name) {
  Draws draws;
  if (spec_.impairments.any()) draws.wire = std::make_unique<Impairments>(context_, name, spec_.impairments, meter_);
  if (spec_.netem)
    draws.netem =
        std::make_unique<NetemDraws>(*spec_.netem, spec_.netem->seed.value_or(context_.scenario().seed), name);
  return draws;
}

const Link::Draws& Link::draws_for(const Packet& packet) const {
  const bool draws_apart = of_cross_traffic_.wire || of_cross_traffic_.netem;
  return draws_apart && !context_.scenario().senders[packet.sender].is_real() ? of_cross_traffic_ : own_;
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
  if (!is_lost_in_outage(packet, now)) own_.netem ? apply_netem(packet, now) : process(packet, now);
}

// As in netem, a packet that is both duplicated and lost goes on once, and the copy is not corrupted.
void Link::apply_netem(Packet& packet, Time now) {
  NetemDraws& netem = *draws_for(packet).netem;
  const int copies = (netem.duplicates() ? 2 : 1) - (netem.loses() ? 1 : 0);
  if (copies == 0) {
    context_.drop(self(), packet, DropReason::kLoss, now);
    return;
  }
  Packet* const twin = copies == 2 ? &context_.duplicate(packet) : nullptr;
  netem.maybe_corrupt(packet);
  process(packet, now);
  if (twin != nullptr) process(*twin, now);
}

void Link::impair(Packet& packet, Time now) {
  Impairments& wire = *draws_for(packet).wire;
  if (wire.loses()) {
    context_.drop(self(), packet, DropReason::kLoss, now);
    return;
  }
  wire.damage(packet);
  Packet* const twin = wire.duplicates() ? &context_.duplicate(packet) : nullptr;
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

#include "model/traffic/sender.h"

#include "model/traffic/message_cutter.h"
#include "scenario/spec/routing_chain.h"

namespace linklab {

Sender::Sender(Context& context, uint32_t index)
    : context_(context), arrivals_(make_packet_arrivals(context, index)), source_(context, index) {
  const Scenario& scenario = context.scenario();
  if (scenario.senders[index].arrivals.kind == Arrivals::Kind::kThink) {
    // Any node on the way may deliver or drop a packet, and must then be able to tell its station.
    const RoutingChain routing(scenario, scenario.senders[index]);
    for (const RoutingChain::Step& step : routing.steps()) context.couple(index, scenario.link_node(step.link));
    for (const NodeId receiver : routing.receivers()) context.couple(index, receiver);
  }
  set_due(arrivals_->next());
  context.on_change([this, index](const Scenario& changed, Time now) {
    arrivals_->change(changed.senders[index].arrivals, now);
    set_due(context_.may_send() ? arrivals_->next() : kNever);
  });
}

void Sender::on_packet(Packet& packet, Time now) {
  arrivals_->resume(packet.station, now);
  context_.network().pool.release(packet);
  set_due(context_.may_send() ? arrivals_->next() : kNever);
}

void Sender::on_due(Time now) {
  if (context_.may_send()) source_.send(source_.create_packet(*arrivals_, now), now);
  set_due(context_.may_send() ? arrivals_->next() : kNever);
}

void Sender::run(Batch& batch) { run_batch(batch); }

}  // namespace linklab

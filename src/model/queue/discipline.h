#pragma once

#include <functional>
#include <memory>

#include "core/network/packet.h"
#include "scenario/spec/scenario.h"

namespace linklab {

// Holds the waiting packets of a link, and says who is next.
class Discipline {
 public:
  // Takes a waiting packet that the discipline gives up.
  using Drop = std::function<void(Packet&, Time)>;

  virtual ~Discipline() = default;
  virtual void push(Packet& packet) = 0;
  // At least one packet is waiting, and one is returned even if others are dropped.
  virtual Packet& pop(Time now) = 0;
};

std::unique_ptr<Discipline> make_discipline(const Scenario& scenario, const QueueSpec& queueing, Discipline::Drop drop);
std::unique_ptr<Discipline> make_deficit_round_robin(const QueueSpec& queueing);
std::unique_ptr<Discipline> make_codel(const QueueSpec& queueing, Discipline::Drop drop);

}  // namespace linklab

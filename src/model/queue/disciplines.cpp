#include "model/queue/disciplines.h"

#include <array>

#include "model/link/fifo_link.h"
#include "model/link/queue_link.h"
#include "model/queue/codel.h"
#include "model/queue/deficit_round_robin.h"
#include "model/queue/fq_codel.h"
#include "model/queue/lifo.h"
#include "model/queue/pie.h"
#include "model/queue/preemptive_priority.h"
#include "model/queue/processor_sharing.h"
#include "model/queue/red.h"
#include "model/queue/strict_priority.h"

namespace linklab {
namespace {

// One row for each choice of `discipline` in proto/scenario.proto, in any order.
constexpr std::array kDisciplines = {
    NamedLinkFactory{"fifo", make_fifo_link},
    NamedLinkFactory{"lifo", make_queue_link<Lifo>},
    NamedLinkFactory{"priority", make_queue_link<StrictPriority>},
    NamedLinkFactory{"drr", make_queue_link<DeficitRoundRobin>},
    NamedLinkFactory{"codel", make_queue_link<Codel>},
    NamedLinkFactory{"fq_codel", make_queue_link<FqCodel>},
    NamedLinkFactory{"pie", make_queue_link<Pie>},
    NamedLinkFactory{"red", make_queue_link<Red>},
    NamedLinkFactory{"preemptive_priority", make_link_of_type<PreemptivePriorityLink>},
    NamedLinkFactory{"processor_sharing", make_link_of_type<ProcessorSharingLink>},
};

}  // namespace

std::unique_ptr<Link> make_link_with_discipline(Context& context, size_t index) {
  const DisciplineKind& discipline = context.scenario().links[index].queueing.discipline;
  return find_factory(kDisciplines, discipline, "src/model/queue/disciplines.cpp")(context, index);
}

}  // namespace linklab

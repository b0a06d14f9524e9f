#include "model/impairment/pipeline.h"

namespace linklab {

ImpairmentPipeline::Output ImpairmentPipeline::run(Packet& packet, Time now) {
  Output output{&packet};
  for (const auto& stage : stages_) {
    const Impairment::Action action = stage->apply(packet);
    if (action == Impairment::Action::kDuplicate) output.copy = &context_.duplicate(packet);
    if (action != Impairment::Action::kDrop) continue;
    context_.drop(link_, packet, DropReason::kLoss, now);
    output.original = nullptr;
    break;
  }
  return output;
}

}  // namespace linklab

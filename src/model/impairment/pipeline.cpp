#include "model/impairment/pipeline.h"

namespace linklab {

ImpairmentPipeline::Output ImpairmentPipeline::run(Packet& packet, Time now) {
  Output output{&packet};
  for (const auto& stage : stages_) {
    const Impairment::Action action = stage->apply(packet);
    if (action == Impairment::Action::kDuplicate) {
      Packet& copy = context_.duplicate(packet);
      if (passes_as_copy(copy, now)) output.copy = &copy;
    }
    if (action != Impairment::Action::kDrop) continue;
    context_.drop(link_, packet, DropReason::kLoss, now);
    output.original = nullptr;
    break;
  }
  return output;
}

bool ImpairmentPipeline::passes_as_copy(Packet& copy, Time now) {
  for (const auto& stage : stages_) {
    if (stage->apply_to_copy(copy) != Impairment::Action::kDrop) continue;
    context_.drop(link_, copy, DropReason::kLoss, now);
    return false;
  }
  return true;
}

}  // namespace linklab

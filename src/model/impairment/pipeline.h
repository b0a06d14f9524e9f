#pragma once

#include <memory>
#include <vector>

#include "model/context.h"

namespace linklab {

// One thing that may go wrong with a packet on a link, such as loss or a bit error. Each impairment has random streams
// of its own, and reads the link's current parameters for every packet.
class Impairment {
 public:
  enum class Action { kPass, kDrop, kDuplicate };

  virtual ~Impairment() = default;
  // It may also damage the packet.
  virtual Action apply(Packet& packet) = 0;
  // The same for a copy that the pipeline has made. It must not duplicate again.
  virtual Action apply_to_copy(Packet& /*copy*/) { return Action::kPass; }
};

// Takes a packet through a series of impairments.
class ImpairmentPipeline {
 public:
  using Stages = std::vector<std::unique_ptr<Impairment>>;

  // What comes out for one packet. Either or both may be null.
  struct Output {
    Packet* original = nullptr;
    Packet* copy = nullptr;
  };

  // At most one of the stages may duplicate. The copy is made there, and then meets every stage as a copy.
  ImpairmentPipeline(Context& context, NodeId link, Stages stages)
      : context_(context), link_(link), stages_(std::move(stages)) {}

  Output run(Packet& packet, Time now);

 private:
  bool passes_as_copy(Packet& copy, Time now);

  Context& context_;
  NodeId link_;
  Stages stages_;
};

// The impairments of the link's own keys, which act after transmission: loss, then bit errors, then duplication.
// `name` keys their random streams.
ImpairmentPipeline::Stages make_wire_impairments(const Context& context, std::string_view name,
                                                 const ImpairmentSpec& spec, LinkMeter& meter);

// The impairments of netem's words, which act before the queue as they do in Linux.
ImpairmentPipeline::Stages make_netem_impairments(const std::optional<Netem>& netem, uint64_t seed,
                                                  std::string_view name);

}  // namespace linklab

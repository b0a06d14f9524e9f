#include "coding/frame_code.h"
#include "model/impairment/correlated_random.h"
#include "model/impairment/pipeline.h"

namespace linklab {
namespace {

// netem decides both at once, so a packet that is duplicated and also lost goes on as one packet. A copy enters netem
// anew, and so may be lost or corrupted itself.
class NetemLossAndDuplication final : public Impairment {
 public:
  NetemLossAndDuplication(const std::optional<Netem>& netem, Random losses, Random duplicates)
      : netem_(netem), losses_(losses), duplicates_(duplicates) {}

  Action apply(Packet& packet) override {
    const bool is_duplicated = duplicates_.happens(netem_->duplicate);
    if (is_duplicated == is_dropped(packet)) return Action::kPass;
    return is_duplicated ? Action::kDuplicate : Action::kDrop;
  }

  Action apply_to_copy(Packet& copy) override { return is_dropped(copy) ? Action::kDrop : Action::kPass; }

 private:
  bool is_dropped(Packet& packet) { return is_lost() && (!netem_->ecn || !packet.mark_congestion()); }

  bool is_lost() {
    if (!netem_->loss_states) return losses_.happens(netem_->loss);
    const auto& moves = netem_->loss_states->moves[state_];
    double number = losses_.stream().uniform();
    for (size_t next = 0; next < moves.size() && number >= 0; ++next) {
      number -= moves[next];
      if (number < 0) state_ = next;
    }
    return losses_.stream().chance(netem_->loss_states->loss[state_]);
  }

  const std::optional<Netem>& netem_;
  CorrelatedRandom losses_;
  CorrelatedRandom duplicates_;
  size_t state_ = 0;
};

// Flips one bit of a packet.
class NetemCorruption final : public Impairment {
 public:
  NetemCorruption(const std::optional<Netem>& netem, Random random) : netem_(netem), random_(random) {}

  Action apply(Packet& packet) override {
    if (!random_.happens(netem_->corrupt)) return Action::kPass;
    // The bit is drawn even for an empty packet, so that packet sizes do not change which packets are hit.
    const uint32_t bit = random_.stream().below(packet.frame_bits);
    if (packet.frame_bits == 0) return Action::kPass;
    flip_bit(packet.payload, bit);
    packet.damaged = true;
    return Action::kPass;
  }

  Action apply_to_copy(Packet& copy) override { return apply(copy); }

 private:
  const std::optional<Netem>& netem_;
  CorrelatedRandom random_;
};

}  // namespace

ImpairmentPipeline::Stages make_netem_impairments(const std::optional<Netem>& netem, uint64_t seed,
                                                  std::string_view name) {
  ImpairmentPipeline::Stages stages;
  stages.push_back(std::make_unique<NetemLossAndDuplication>(netem, Random(seed, name, "netem loss"),
                                                             Random(seed, name, "netem duplicate")));
  stages.push_back(std::make_unique<NetemCorruption>(netem, Random(seed, name, "netem corrupt")));
  return stages;
}

}  // namespace linklab

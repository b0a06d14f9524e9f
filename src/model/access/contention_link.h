#pragma once

#include <memory>
#include <vector>

#include "model/access/contention_rule.h"
#include "model/access/slot_grid.h"
#include "model/link/link.h"

namespace linklab {

// The stations of a link under ALOHA, tree splitting or CSMA. Each attempt goes to the channel as a packet of its own,
// and a station learns what became of it only from the answer.
class ContentionLink final : public Link {
 public:
  ContentionLink(Context& context, size_t index);

 private:
  struct Station {
    PacketQueue queue;
    uint32_t packets = 0;
    uint32_t failures = 0;
    bool on_air = false;
    bool backlogged = false;
  };

  void admit(Packet& packet, Time now) override;
  void serve(Time now) override;
  void lose_all(Time now) override;
  void on_outcome(Packet& outcome, Time now) override;
  bool has_room(const Station& station) const;
  void offer_first(uint32_t index, Time now);
  void attempt(uint32_t index, Time now);
  Packet& remove_first(Station& station);
  void set_backlogged(Station& station, bool backlogged, Time now);
  void update(Time now);

  const AccessSpec& access_;
  SlotGrid grid_;
  std::unique_ptr<ContentionRule> rule_;
  NodeId channel_;
  std::vector<Station> stations_;
  std::vector<uint32_t> chosen_;
  uint32_t in_system_ = 0;
  uint32_t unanswered_ = 0;
  uint32_t backlog_ = 0;
};

}  // namespace linklab

#pragma once

#include <fmt/format.h>

#include "model/model.h"
#include "scenario/changes/configurations.h"
#include "support/support.h"

namespace linklab {

// One link of a model, which a test feeds by hand and without an engine. Packets are numbered from 0 in the order in
// which they are fed. There are two senders of three stations each, and sender 1 has the lower priority.
class LinkRig : private PacketObserver {
 public:
  using Events = std::vector<std::string>;

  // At the default of 8 kbit/s, a byte takes one millisecond.
  explicit LinkRig(const std::string& keys, const std::string& speed = "bandwidth: 8kbit/s", bool can_change = false)
      : scenario_(load(fmt::format("senders:\n"
                                   "- {{name: a, arrivals: 1s, size: 10B, count: 3, to: line}}\n"
                                   "- {{name: b, arrivals: 1s, size: 10B, count: 3, to: line, priority: 1}}\n"
                                   "links: [{{name: line, to: sink, {}, {}}}]\n"
                                   "receivers: [{{name: sink}}]\n{}",
                                   speed, keys, can_change ? "changes: []" : ""))),
        meters_(scenario_.stations(), 1, 0, false),
        model_(scenario_, meters_) {
    meters_.watch(*this);
  }

  static Time millis(double count) { return to_time(Seconds(count / 1e3)); }

  Link& link() { return model_.link(0); }
  const LinkSpec& spec() const { return scenario_.links[0]; }

  LinkRig& feed(double at_millis, double size_bytes, uint32_t sender = 0, uint32_t station = 0) {
    run_until(millis(at_millis));
    Packet& packet = model_.network().pool.acquire();
    packet.born = millis(at_millis);
    packet.size = bytes(size_bytes);
    packet.sequence = fed_++;
    packet.sender = sender;
    packet.station = station;
    packet.ecn = ecn_;
    meters_.born(packet);
    link().receive(packet, packet.born);
    pass_hops_on();
    return *this;
  }

  // Sets keys of the link, such as "loss=1%", on top of the earlier changes.
  LinkRig& change(double at_millis, const Settings& keys) {
    run_until(millis(at_millis) - Time(1));
    for (const std::string& key : keys) changes_.push_back(parse_setting("line." + key, "the test"));
    model_.context().change_to(scenario_.configurations->with(changes_), millis(at_millis));
    return *this;
  }

  // The packets that are fed from now on are ECN-capable. One that is marked "leaves marked".
  LinkRig& allow_marks() {
    ecn_ = Ecn::kCapable;
    return *this;
  }

  // The events that contain this word.
  Events events_with(const std::string& word) {
    Events found = events();
    std::erase_if(found, [&](const std::string& event) { return event.find(word) == std::string::npos; });
    return found;
  }

  // What became of the packets, in order of time: "0 leaves at 10", or "1 queue_full at 2.5". Times are milliseconds.
  const Events& events() {
    run_until(kLongestTime);
    return events_;
  }

 private:
  void born(const Packet& /*packet*/) override {}
  void settled(const Packet& packet, Time now, std::optional<DropReason> reason) override {
    if (reason) note(packet, name_of(*reason), now);
  }

  void note(const Packet& packet, std::string_view what, Time now) {
    events_.push_back(fmt::format("{} {} at {}", packet.sequence, what, in_nanos(now) / 1e6));
  }

  // The link and its channel, if it has one, are the nodes that are neither senders nor the receiver.
  void run_until(Time end) {
    auto& nodes = model_.network().nodes;
    for (;;) {
      Node* next = &link();
      if (nodes.size() > scenario_.nodes && nodes.back()->next_due() <= next->next_due()) next = nodes.back().get();
      if (next->next_due() > end) return;
      next->advance(next->next_due());
      pass_hops_on();
    }
  }

  void pass_hops_on() {
    Network& network = model_.network();
    while (!network.outbox.empty()) {
      for (const Hop& hop : std::exchange(network.outbox, {})) {
        if (hop.to == scenario_.receiver_node(0)) {
          note(*hop.packet, hop.packet->ecn == Ecn::kCongestionExperienced ? "leaves marked" : "leaves", hop.at);
        } else {
          network.nodes[hop.to]->receive(*hop.packet, hop.at);
        }
      }
    }
  }

  Scenario scenario_;
  RunMeters meters_;
  Model model_;
  std::vector<Setting> changes_;
  uint64_t fed_ = 0;
  Ecn ecn_ = Ecn::kNotCapable;
  Events events_;
};

}  // namespace linklab

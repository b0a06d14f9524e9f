#pragma once

#include <deque>
#include <memory>
#include <queue>

#include "model/model.h"
#include "process/coordinator/packet_ledger.h"
#include "process/coordinator/path_ledger.h"

namespace linklab {

// Merges the workers' reports into the meters of one run, as if it had all happened in this process.
class ReportMerger {
 public:
  struct Callbacks {
    // Converts a time on the clock of that node's machine to the coordinator's.
    std::function<Time(NodeId node, Time time)> to_run_time;
    // A station with a think time is waiting for a datagram that was lost.
    std::function<void(NodeId sender, uint32_t station)> resume;
  };

  // The model is used only for its meters and the monitors of its services.
  ReportMerger(Model& model, std::vector<PacketObserver*> observers, Callbacks callbacks);

  // Takes a report from the process of that node. Each process's reports must come in order.
  void add(NodeId node, const std::shared_ptr<const control::Report>& report);
  void add_outage(NodeId node, Time from, Time until) { paths_.expect_outage(node, from, until); }
  // Writes everything up to that time into the meters. It must all have been added.
  void apply_until(Time now);
  bool has_events_left() const { return !events_.empty(); }

 private:
  // An event or an increment that waits for its time. Those of equal times keep the order in which they were added.
  template <class Item>
  struct Waiting {
    Time at{};
    uint64_t order = 0;
    const Item* item = nullptr;
    std::shared_ptr<const control::Report> owner;

    bool operator>(const Waiting& other) const { return std::tie(at, order) > std::tie(other.at, other.order); }
  };
  template <class Item>
  using Queue = std::priority_queue<Waiting<Item>, std::vector<Waiting<Item>>, std::greater<>>;

  void apply(const control::Event& event, Time at);
  void apply(const control::Increment& increment);
  void deliver(const control::Event& event, Time at);
  void lose(const PathId& path, const PathLedger::Datagram& datagram, DropReason reason);

  Model& model_;
  const Scenario& scenario_;
  RunMeters& meters_;
  Callbacks callbacks_;
  PacketLedger packets_;
  PathLedger paths_;
  Queue<control::Event> events_;
  Queue<control::Increment> increments_;
  uint64_t added_ = 0;
  // The times of the present call of `apply_until`, and of the one before it.
  Time now_{};
  Time previous_{};
};

}  // namespace linklab

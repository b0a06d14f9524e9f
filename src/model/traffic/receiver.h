#pragma once

#include <map>

#include "core/containers/deadline_tree.h"
#include "model/traffic/framing.h"

namespace linklab {

// Checks each arriving frame. It then delivers the packet, or hands it to the receiving endpoint of its protocol.
class Receiver final : public Node {
 public:
  // The key of each endpoint is the sender that it serves.
  Receiver(Context& context, NodeId self, std::map<uint32_t, std::unique_ptr<Node>>&& endpoints);

  [[gnu::flatten]] void run(Batch& batch) override;

 private:
  void on_packet(Packet& packet, Time now) override;
  void on_due(Time now) override;
  bool passes_check(Packet& packet);
  void count_if_reordered(const Packet& packet);
  void reschedule(size_t endpoint);

  Context& context_;
  NodeId self_;
  std::map<uint32_t, Framing> framing_of_sender_;
  std::map<uint32_t, size_t> endpoint_of_sender_;
  std::vector<std::unique_ptr<Node>> endpoints_;
  DeadlineTree deadlines_;
  bool may_reorder_;
  // For each sender, the highest sequence number that has come from each of its stations.
  std::map<uint32_t, std::vector<uint64_t>> highest_sequences_;
};

}  // namespace linklab

#pragma once

#include <set>
#include <vector>

#include "control.pb.h"
#include "model/model.h"
#include "net/transport/peer_transport.h"

namespace linklab {

// The UDP sockets of one machine's nodes. The agent opens them before it forks the workers, and keeps them, so that a
// replica has the same port in each of its lives.
class NodeSockets {
 public:
  // Throws RunError if a node's address does not belong to this machine.
  NodeSockets(const control::Setup& setup, Model& model);

  // The addresses of this machine's nodes, with their ports.
  control::Addresses own_addresses() const;
  void set_addresses(const control::Addresses& all);

  // Sends a datagram along each path from this machine, and reads those that have come.
  void probe();
  // Describes a path to this machine over which nothing has come yet, if there is one.
  std::optional<std::string> closed_path() const;

  // For a forked worker: closes the sockets of the other processes, and hands over those of this one.
  Peers take_for(const control::Process& process);

 private:
  const Scenario& scenario_;
  std::vector<std::string> machines_;
  Peers peers_;
  std::vector<Descriptor> sockets_;
  // Paths, each from a node to one in another process.
  std::set<std::pair<NodeId, NodeId>> outgoing_;
  std::set<std::pair<NodeId, NodeId>> unheard_;
  DatagramIo io_;
  EnvelopeCodec codec_;
};

}  // namespace linklab

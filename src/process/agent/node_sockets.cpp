#include "process/agent/node_sockets.h"

#include <fmt/format.h>
#include <sys/socket.h>

#include "core/text/text.h"

namespace linklab {
namespace {

// The socket stays out of the agent's event loop, which would otherwise wake for every datagram.
Descriptor open_node_socket(Endpoint& address, bool offload) {
  Descriptor socket(::socket(address.storage.sin6_family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
  if (!socket) throw system_failure("open a socket for each node", kOpenFilesAdvice);
  if (bind(socket.get(), address.get(), address.length) != 0) {
    const std::string text = address.text();
    throw system_failure("listen on " + text.substr(0, text.rfind(':')),
                         "The ADDRESS in --machine must belong to an interface of that machine that is up.");
  }
  getsockname(socket.get(), address.get(), &address.length);
  DatagramIo::set_receive_buffer(socket.get(), kReceiveBuffer);
  DatagramIo::set_send_buffer(socket.get(), kReceiveBuffer);
  DatagramIo::enable_metadata(socket.get(), address);
  if (offload) DatagramIo::enable_offloads(socket.get());
  return socket;
}

}  // namespace

NodeSockets::NodeSockets(const control::Setup& setup, Model& model)
    : scenario_(model.context().scenario()),
      machines_(scenario_.nodes),
      peers_{.nodes = std::vector<Peers::Node>(scenario_.nodes), .run_id = setup.run_id()},
      sockets_(scenario_.nodes),
      codec_(setup.run_id()) {
  std::vector<const control::Process*> process_of(scenario_.nodes);
  for (const control::Process& process : setup.processes()) {
    for (const NodeId node : process.nodes()) {
      process_of[node] = &process;
      machines_[node] = process.machine();
      if (process.machine() != setup.machine()) continue;
      Peers::Node& peer = peers_.nodes[node];
      peer = {.address = parse_endpoint(setup.addresses(static_cast<int>(node)), {"--machine"}),
              .is_on_this_machine = true};
      sockets_[node] = open_node_socket(peer.address, setup.offload());
    }
  }
  for (const auto& [from, to] : model.network().edges) {
    if (std::max(from, to) >= scenario_.nodes || process_of[from] == process_of[to]) continue;
    if (sockets_[from]) outgoing_.emplace(from, to);
    if (sockets_[to]) unheard_.emplace(from, to);
  }
}

control::Addresses NodeSockets::own_addresses() const {
  control::Addresses own;
  for (const Peers::Node& peer : peers_.nodes) own.add_addresses(peer.is_on_this_machine ? peer.address.text() : "");
  return own;
}

void NodeSockets::set_addresses(const control::Addresses& all) {
  for (NodeId node = 0; node < peers_.nodes.size(); ++node)
    peers_.nodes[node].address = parse_endpoint(all.addresses(static_cast<int>(node)), {"--machine"});
}

void NodeSockets::probe() {
  const std::string probe = codec_.encode_probe();
  for (const auto& [from, to] : outgoing_)
    io_.send(sockets_[from].get(), std::array{DatagramIo::Outgoing{probe, &peers_.nodes[to].address}});
  for (NodeId node = 0; node < sockets_.size(); ++node) {
    constexpr int kMaxReads = 16;
    for (int i = 0; i < kMaxReads && sockets_[node]; ++i) {
      const auto datagrams = io_.receive(sockets_[node].get());
      for (const DatagramIo::Incoming& datagram : datagrams) {
        const auto source = std::ranges::find(peers_.nodes, datagram.metadata->from, &Peers::Node::address);
        if (codec_.open(datagram.bytes)) unheard_.erase({source - peers_.nodes.begin(), node});
      }
      if (datagrams.empty()) break;
    }
  }
}

std::optional<std::string> NodeSockets::closed_path() const {
  if (unheard_.empty()) return std::nullopt;
  const auto describe = [&](NodeId node) {
    return fmt::format("{} at {} on {}", in_quotes(scenario_.node_name(node)), peers_.nodes[node].address.text(),
                       in_quotes(machines_[node]));
  };
  return fmt::format("from {} to {}", describe(unheard_.begin()->first), describe(unheard_.begin()->second));
}

Peers NodeSockets::take_for(const control::Process& process) {
  for (const NodeId node : process.nodes()) peers_.nodes[node].socket = sockets_[node].release();
  sockets_.clear();
  return peers_;
}

}  // namespace linklab

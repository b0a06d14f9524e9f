#include <poll.h>

#include <bit>
#include <future>

#include "experiment/run/relay.h"
#include "net/io/datagram_io.h"
#include "net/proxy/udp_relay.h"
#include "scenario/load.h"
#include "support/support.h"

namespace linklab {
namespace {

using namespace std::chrono_literals;

// A client or server on loopback.
struct Peer {
  explicit Peer(const std::string& where = "0")
      : address(parse_endpoint(where, {})), socket(::socket(address.storage.sin6_family, SOCK_DGRAM, 0)) {
    if (bind(socket.get(), address.get(), address.length) != 0) throw system_failure("bind");
    getsockname(socket.get(), address.get(), &address.length);
    DatagramIo::set_receive_buffer(socket.get(), kReceiveBuffer);
  }

  void send(const Endpoint& to, const std::string& text) const {
    sendto(socket.get(), text.data(), text.size(), 0, to.get(), to.length);
  }

  std::string receive(int timeout_millis = 20'000) {
    pollfd waiting{socket.get(), POLLIN, 0};
    if (poll(&waiting, 1, timeout_millis) != 1) return "nothing";
    std::string text(1 << 16, '\0');
    sender.length = sizeof sender.storage;
    text.resize(recvfrom(socket.get(), text.data(), text.size(), 0, sender.get(), &sender.length));
    return text;
  }

  Endpoint address;
  Descriptor socket;
  Endpoint sender;
};

Scenario relay_scenario(const std::string& links, uint32_t clients = 8) {
  return load_relay_scenario(scenario_from_text(links, "test"), {}, {clients});
}

std::string netem_up(const std::string& words) { return "links: [{name: up, netem: " + words + "}]"; }

struct ProxyRig {
  ProxyRig(const std::string& text, const Peer& server, const std::string& listen = "0", Time idle = 1h,
           uint32_t clients = 8)
      : scenario(relay_scenario(text, clients)),
        relay({parse_endpoint(listen, {}), server.address, scenario.senders[0].count, idle}) {}
  ~ProxyRig() { stop = true; }

  ProxyRig& start() {
    running = std::async(std::launch::async, [this] { return run_relay(scenario, relay, {.interrupted = &stop}); });
    return *this;
  }

  result::Result finish() {
    stop = true;
    return running.get();
  }

  Scenario scenario;
  UdpRelay relay;
  std::atomic<bool> stop = false;
  std::future<result::Result> running;
};

bool has_ipv6() {
  try {
    return Peer("[::1]:0").address.port() > 0;
  } catch (const RunError&) {
    return false;
  }
}

void expect_round_trips(const std::string& near, const std::string& far) {
  Peer server(far);
  Peer client(near);
  ProxyRig rig(netem_up("delay 5ms"), server, near);
  rig.start();
  Random random(1, "test", "payloads");
  for (const size_t size : {0, 1, 1472, 65'507}) {
    std::string payload(size, '\0');
    for (char& byte : payload) byte = static_cast<char>(random.bits());
    const auto sent = std::chrono::steady_clock::now();
    client.send(rig.relay.address(), payload);
    ASSERT_TRUE(server.receive() == payload) << size;
    EXPECT_GE(std::chrono::steady_clock::now() - sent, 5ms);
    server.send(server.sender, payload);
    ASSERT_TRUE(client.receive() == payload) << size;
  }
  const result::Result result = rig.finish();
  EXPECT_EQ(result.senders(0).model_delay().measured(), 5e-3);
  EXPECT_EQ(result.senders(1).model_delay().measured(), 0);
  EXPECT_EQ(result.traffic(0).size_max(), 65'507);
}

TEST(Proxy, PassesEverySizeUnchangedAndNeverEarly) { expect_round_trips("0", "0"); }

TEST(Proxy, SpeaksIpv6OnEitherSide) {
  if (!has_ipv6()) GTEST_SKIP() << "this host has no ::1";
  expect_round_trips("[::1]:0", "0");
  expect_round_trips("0", "[::1]:0");
}

TEST(Proxy, GivesEachClientItsOwnRepliesAndTakesThemFromTheServerAlone) {
  Peer server;
  std::array<Peer, 3> clients;
  ProxyRig rig(netem_up("delay 1ms"), server);
  rig.start();
  for (size_t i = 0; i < clients.size(); ++i) clients[i].send(rig.relay.address(), std::to_string(i));
  for (size_t i = 0; i < clients.size(); ++i) {
    const std::string request = server.receive();
    Peer().send(server.sender, "forged");
    server.send(server.sender, "to " + request);
  }
  for (size_t i = 0; i < clients.size(); ++i) EXPECT_EQ(clients[i].receive(), "to " + std::to_string(i));
  EXPECT_EQ(rig.finish().total().sent(), 6U);
}

void expect_traffic_class_is_kept(const std::string& near, const std::string& far) {
  Peer server(far);
  Peer client(near);
  ProxyRig rig(netem_up("delay 1ms"), server, near);
  rig.start();
  DatagramIo io;
  Endpoint destination = rig.relay.address();
  for (const auto& [from, to, traffic_class] :
       {std::tuple(&client, &server, 0xba), std::tuple(&server, &client, 0x23)}) {
    DatagramIo::enable_metadata(to->socket.get(), to->address);
    const int family = from->address.storage.sin6_family;
    setsockopt(from->socket.get(), family == AF_INET ? SOL_IP : SOL_IPV6, family == AF_INET ? IP_TOS : IPV6_TCLASS,
               &traffic_class, sizeof traffic_class);
    from->send(destination, "marked");
    pollfd waiting{to->socket.get(), POLLIN, 0};
    poll(&waiting, 1, 20'000);
    const auto datagrams = io.receive(to->socket.get());
    ASSERT_EQ(datagrams.size(), 1U);
    EXPECT_EQ(datagrams[0].metadata->traffic_class, traffic_class);
    destination = datagrams[0].metadata->from;
  }
}

TEST(Proxy, KeepsTheDscpAndEcnBitsBothWays) {
  expect_traffic_class_is_kept("0", "0");
  if (has_ipv6()) expect_traffic_class_is_kept("[::1]:0", "0");
}

TEST(Proxy, OutlivesItsServer) {
  std::optional<Peer> server(std::in_place);
  const std::string address = server->address.text();
  ProxyRig rig(netem_up("delay 0"), *server);
  server.reset();
  rig.start();
  const Peer client;
  for (int i = 0; i < 20; ++i, poll(nullptr, 0, 2)) client.send(rig.relay.address(), "unheard");
  server.emplace(address);
  client.send(rig.relay.address(), "again");
  std::string heard;
  uint64_t heard_late = 0;
  while ((heard = server->receive()) == "unheard") ++heard_late;
  EXPECT_EQ(heard, "again");
  EXPECT_EQ(rig.finish().total().delivered(), 21U);
  EXPECT_EQ(rig.relay.counts().unreachable, 20 - heard_late);
}

TEST(Proxy, CapsItsClientsAndLetsIdleOnesExpire) {
  Peer server;
  const Peer first;
  const Peer second;
  // The first does not expire while its packet is under way.
  ProxyRig rig(netem_up("delay 150ms"), server, "0", 20ms, 1);
  first.send(rig.relay.address(), "first");
  second.send(rig.relay.address(), "refused");
  rig.start();
  EXPECT_EQ(server.receive(), "first");
  std::string heard = "nothing";
  for (int i = 0; i < 200 && heard == "nothing"; ++i, heard = server.receive(100))
    second.send(rig.relay.address(), "second");
  EXPECT_EQ(heard, "second");
  rig.finish();
  EXPECT_GE(rig.relay.counts().refused, 1U);
  EXPECT_GE(rig.relay.counts().expired, 1U);
}

TEST(Proxy, ASeedRepeatsTheLossesAndDamageIsOneBit) {
  const auto survivors = [](const std::string& seed) {
    Peer server;
    const Peer client;
    ProxyRig rig("duration: 1s\n" + netem_up("loss 30% corrupt 100% duplicate 20% seed " + seed), server);
    for (size_t size = 1; size <= 60; ++size) client.send(rig.relay.address(), std::string(size, '\0'));
    rig.scenario.length.duration = 100ms;
    run_relay(rig.scenario, rig.relay, {.ends_on_time = false});
    std::vector<std::pair<size_t, int>> seen;
    for (std::string text; (text = server.receive(0)) != "nothing";) {
      int bits = 0;
      for (const char byte : text) bits += std::popcount(static_cast<uint8_t>(byte));
      EXPECT_EQ(bits, 1);
      seen.emplace_back(text.size(), bits);
    }
    return seen;
  };
  EXPECT_THAT(survivors("1"), testing::SizeIs(AllOf(testing::Gt(35U), testing::Lt(75U))));
  EXPECT_EQ(survivors("1"), survivors("1"));
  EXPECT_NE(survivors("1"), survivors("2"));
}

TEST(Proxy, CountsSocketOverflowAsTheHostsAndNotAsLoss) {
  const Peer server;
  const Peer client;
  ProxyRig rig("duration: 200ms\n" + netem_up("delay 1s"), server);
  for (int i = 0; i < 400; ++i) client.send(rig.relay.address(), std::string(60'000, 'x'));
  const result::Result result = run_relay(rig.scenario, rig.relay, {.ends_on_time = false});
  EXPECT_GT(result.fidelity().host_drops(), 0U);
  EXPECT_EQ(result.total().dropped().host(), result.fidelity().host_drops());
  EXPECT_EQ(result.total().in_flight() + result.total().dropped().host(), 400U);
  EXPECT_EQ(result.verdict(), "distorted");
}

TEST(Proxy, RunsClientsAsStationsBesideCrossTraffic) {
  for (const std::string access : {"tdm, stations: 3", "slotted_aloha", "statistical"}) {
    Peer server;
    const std::array<Peer, 2> clients;
    ProxyRig rig(
        "senders: [{name: client, arrivals: 5ms, to: up}]\n"
        "links: [{name: up, bandwidth: 1Mbit/s, access: " +
            access + (access == "statistical" ? "" : ", slot: 1ms") + "}]",
        server);
    EXPECT_EQ(rig.scenario.senders[0].count, access.starts_with("tdm") ? 2U : 8U);
    rig.start();
    for (int i = 0; i < 20; ++i) clients[i % 2].send(rig.relay.address(), std::string(125, 'x'));
    for (int i = 0; i < 20; ++i) ASSERT_EQ(server.receive().size(), 125U) << access;
    clients[0].send(rig.relay.address(), "later");
    EXPECT_EQ(server.receive(), "later");
    const result::Result result = rig.finish();
    EXPECT_EQ(result.senders(0).delivered(), 21U);
    EXPECT_GT(result.senders(2).sent(), 0U);
    EXPECT_EQ(result.traffic(0).link(), "up");
    EXPECT_EQ(simulate(result.scenario()).senders(2).sent(), 2000U);
  }
}

TEST(Proxy, SavesTheRoutesAndStationsThatItGaveTheRealSenders) {
  const Scenario scenario = relay_scenario("links: [{name: up, to: mid}, {name: mid, to: down}, {name: down}]");
  EXPECT_EQ(json_at(scenario.json, "senders.0"),
            R"({"name": "client", "arrivals": "real", "route": ["up", "mid", "outside"], "count": "8"})");
  EXPECT_EQ(load(scenario.json).senders[0].route, scenario.senders[0].route);
  EXPECT_EQ(relay_scenario(scenario.json).json, scenario.json);
}

TEST(Proxy, KeepsItsOwnNodesApartFromAnyThatAScenarioNames) {
  const Scenario scenario = relay_scenario(
      "links: [{name: 'up ', service: 1ms, access: tdm, stations: 3}]\n"
      "services: [{name: server, to: client}]\nreceivers: [{name: client}]");
  EXPECT_EQ(std::tuple(scenario.senders[0].name, scenario.senders[1].name, scenario.senders[0].count),
            std::tuple("client_real", "server_real", 3U));
}

}  // namespace
}  // namespace linklab

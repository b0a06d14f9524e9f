#include <fmt/format.h>

#include "support/support.h"

namespace linklab {
namespace {

std::vector<std::string> names_of(const Scenario& scenario, const std::vector<NodeId>& nodes) {
  std::vector<std::string> names;
  for (const NodeId node : nodes) names.push_back(scenario.node_name(node));
  return names;
}

std::string network(const std::string& links,
                    const std::string& sender = "from: a, to: b, arrivals: saturated, tcp: reno") {
  return fmt::format("hosts: [a, b]\nrouters: [r, s]\nlinks: [{}]\nsenders: [{{name: flow, {}}}]\n", links, sender);
}

const std::string kDiamond =
    "{name: ar, between: [a, r], propagation: 1ms}, {name: as, between: [a, s], propagation: 1ms},"
    "{name: br, between: [b, r], propagation: 1ms}, {name: sb, between: [s, b], propagation: 1ms}";

TEST(TwoWayNetwork, RoutesByFewestLinksThenPropagationThenOrderInTheFile) {
  const auto route = [](const std::string& links, const Settings& settings) {
    const Scenario scenario = load(network(links), settings);
    return names_of(scenario, scenario.senders[0].route);
  };
  EXPECT_THAT(route(kDiamond, {}), ElementsAre("ar", "br/reverse", "b"));
  EXPECT_THAT(route(kDiamond, {"br.reverse.propagation=2ms"}), ElementsAre("as", "sb", "b"));
  EXPECT_THAT(route(kDiamond + ", {name: ab, between: [a, b], propagation: 1s}", {}), ElementsAre("ab", "b"));
}

TEST(TwoWayNetwork, RoutesAcknowledgementsBackByThemselves) {
  const Scenario scenario = load(network(kDiamond), {"ar/reverse.propagation=5ms"});
  EXPECT_THAT(names_of(scenario, scenario.senders[0].route), ElementsAre("ar", "br/reverse", "b"));
  EXPECT_THAT(names_of(scenario, scenario.senders[0].ack_route), ElementsAre("sb/reverse", "as/reverse"));
}

TEST(TwoWayNetwork, ReverseOverridesKeysAndThoseThatTheyExclude) {
  const Scenario scenario =
      load(network("{name: l, between: [a, b], bandwidth: 1Mbit/s, buffer: 7, discipline: codel, target: 1ms,"
                   " reverse: {service: 2ms, discipline: fifo}}"));
  EXPECT_EQ(scenario.links[0].queueing.discipline.name, "codel");
  EXPECT_EQ(scenario.links[1].name, "l/reverse");
  EXPECT_FALSE(scenario.links[1].bandwidth);
  EXPECT_EQ(scenario.links[1].queueing.discipline.name, "fifo");
  EXPECT_EQ(scenario.links[1].queueing.buffer_packets, 7U);
  EXPECT_EQ(load(scenario.json).json, scenario.json);
}

TEST(TwoWayNetwork, RefusesMistakesWithTheirCause) {
  const std::string link = "{name: l, between: [a, b], propagation: 1ms}";
  EXPECT_THAT(refusal(network("{name: l, between: [a, r]}")),
              AllOf(HasSubstr("test.yaml:4"), HasSubstr("'b' cannot be reached from 'a'")));
  EXPECT_THAT(refusal(network("{name: l, between: [a, c]}")), HasSubstr("no host or router is named 'c'"));
  EXPECT_THAT(refusal(network("{name: l, between: [a]}")), HasSubstr("two different"));
  EXPECT_THAT(refusal(network("{name: l, to: b, reverse: {loss: 1%}}")), HasSubstr("only a link with 'between'"));
  EXPECT_THAT(refusal(network(link, "from: r, to: b, arrivals: 1s")), HasSubstr("is a router"));
  EXPECT_THAT(refusal(network(link, "to: b, arrivals: 1s")), HasSubstr("Add `from:`"));
  EXPECT_THAT(refusal(network(link), {"flow.size=1kB"}), HasSubstr("mss"));
  EXPECT_THAT(refusal(network(link), {"flow.arrivals=once"}), HasSubstr("how much to send"));
  EXPECT_THAT(refusal(network(link), {"flow.message=1kB"}), HasSubstr("cannot be combined"));
  EXPECT_THAT(refusal(network(link), {"flow.tcp.receive_window=100B"}), HasSubstr("smaller than one segment"));
  EXPECT_THAT(refusal(network(link), {"l.propagation=0s"}), HasSubstr("takes no time"));
  EXPECT_THAT(refusal(network(link), {"l.ecn=true"}), HasSubstr("'ecn' has no meaning"));
}

// Floyd and Warshall's algorithm is the independent source of the distances.
TEST(TwoWayNetwork, RandomGraphsGetShortestRoutes) {
  Random random(3, "", "graphs");
  for (int round = 0; round < 30; ++round) {
    constexpr uint32_t kHosts = 7;
    constexpr int kLinkCost = 1000;
    std::vector cost(kHosts, std::vector(kHosts, 1'000'000));
    std::string links;
    for (uint32_t i = 1; i < 12; ++i) {
      const uint32_t from = i < kHosts ? i : 1 + random.below(kHosts - 1);
      const uint32_t to = random.below(from);
      const auto millis = static_cast<int>(random.below(9));
      cost[from][to] = cost[to][from] = std::min(cost[from][to], kLinkCost + millis);
      links += fmt::format("- {{name: l{}, between: [h{}, h{}], propagation: {}ms}}\n", i, from, to, millis);
    }
    for (uint32_t via = 0; via < kHosts; ++via) {
      for (auto& row : cost) {
        for (uint32_t to = 0; to < kHosts; ++to) row[to] = std::min(row[to], row[via] + cost[via][to]);
      }
    }
    const Scenario scenario = load(
        "hosts: [h0, h1, h2, h3, h4, h5, h6]\nsenders: [{name: s, from: h6, to: h1, arrivals: 1s}]\nlinks:\n" + links);
    const std::vector<NodeId> route(scenario.senders[0].route.begin(), scenario.senders[0].route.end() - 1);
    EXPECT_NEAR(static_cast<double>(kLinkCost * route.size()) + 1000 * scenario.crossing_time(route, Bits()).value,
                cost[6][1], 1e-6)
        << links;
  }
}

TEST(TwoWayNetwork, SettingAKeyKeepsThePlainValueBesideIt) {
  const Scenario scenario = load(network(kDiamond), {"flow.tcp.mss=500B", "a.machine=lab"});
  EXPECT_EQ(scenario.senders[0].tcp->congestion, "reno");
  EXPECT_EQ(scenario.senders[0].tcp->mss, bytes(500));
  EXPECT_EQ(scenario.machines[0], "lab");
}

TEST(TwoWayNetwork, WarnsOfSettingsThatCannotWork) {
  const auto warnings = [](const Settings& settings) { return load(network(kDiamond), settings).warnings; };
  EXPECT_THAT(warnings({"flow.tcp.ecn=true"}), ElementsAre(HasSubstr("no link marks")));
  EXPECT_THAT(warnings({"ar.discipline=pie", "ar.ecn=true"}), ElementsAre(HasSubstr("no sender allows marks")));
  EXPECT_THAT(warnings({"ar.discipline=pie", "ar.ecn=true", "flow.tcp.ecn=true"}), ElementsAre());
  EXPECT_THAT(warnings({"ar.shape={rate: 1Mbit/s, burst: 1kB}"}), ElementsAre(HasSubstr("larger than the burst")));
  EXPECT_THAT(warnings({"flow.weight=2"}), ElementsAre(HasSubstr("'weight' has no effect")));
  EXPECT_THAT(warnings({"ar.netem=delay 2ms"}), ElementsAre(HasSubstr("'propagation' has no effect")));
}

}  // namespace
}  // namespace linklab

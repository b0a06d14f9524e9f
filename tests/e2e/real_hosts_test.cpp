#include <fmt/format.h>

#include "support/shell_fixture.h"

namespace linklab {
namespace {

constexpr const char* kTwoRouters = R"(
hosts: [a, b, c]
routers: [r1, r2]
links:
  - {name: access, between: [a, r1], propagation: 2ms}
  - {name: core, between: [r1, r2], propagation: 10ms, mtu: 1300B}
  - {name: last, between: [r2, b], propagation: 3ms}
  - {name: side, between: [c, r1]}
)";

TEST_F(UserShell, RoutersLowerTheTtlAndAnswerOverBothVersionsOfIp) {
  folder.write("s.yaml", kTwoRouters);
  const Outcome ran = as_plain_user(
      "linklab shell s.yaml --out o --from a -- sh -c 'traceroute -4 -q 1 b; traceroute -6 -q 1 b; ping -4 -c 1 b; "
      "ping -6 -c 1 r2; ping -c 1 10.0.9.9'");
  EXPECT_THAT(ran.out, AllOf(HasSubstr(" 1  r1 (10.0.1.1)"), HasSubstr(" 2  r2 (10.0.1.2)"),
                             HasSubstr(" 3  b (10.0.0.2)"), HasSubstr(" 2  r2 (fd00::1:2)"),
                             HasSubstr(" 3  b (fd00::2)"), HasSubstr("Destination Host Unreachable")))
      << ran.err;
  EXPECT_GE(number_after(ran.out, "ttl=62 time="), 30);
  EXPECT_GE(number_after(ran.out, "ttl=63 time="), 24);
  EXPECT_EQ(json_at(folder.read("o/result.json"), "total.dropped.ttl_expired"), "4");
  EXPECT_THAT(folder.read("o/report.html"), AllOf(HasSubstr("--from a -- sh"), HasSubstr("a &#62; b: throughput")));
  EXPECT_EQ(as_plain_user("linklab shell o/result.json --from c -- ping -c 1 a").status, 0);
}

TEST_F(UserShell, RoutersFragmentOrRefuseAPacketOverTheMtu) {
  folder.write("s.yaml", kTwoRouters);
  const Outcome ran = as_plain_user(
      "linklab shell s.yaml --from a -- sh -c 'ping -4 -c 1 -M dont -s 1400 b; ping -4 -c 1 -M do -s 1400 b; ping -6 "
      "-c 1 -M do -s 1400 b'\n"
      "linklab shell --mtu 9000 -- ping -c 1 -M do -s 8972 10.0.0.1");
  EXPECT_THAT(ran.out, AllOf(HasSubstr("1408 bytes from b"), HasSubstr("Frag needed and DF set (mtu = 1300)"),
                             HasSubstr("Packet too big: mtu=1300"), HasSubstr("8980 bytes from")))
      << ran.err;
}

TEST_F(UserShell, LabelsWhatEachOfFiftyHostsPrintsAndLeavesNothingBehind) {
  std::string hosts = "h0";
  std::string links = "links:\n  - {name: l0, between: [h0, r]}\n";
  std::string commands;
  for (int i = 1; i < 50; ++i) {
    hosts += fmt::format(", h{}", i);
    links += fmt::format("  - {{name: l{0}, between: [h{0}, r]}}\n", i);
    commands += fmt::format(" --on h{}='uname -n; id -u >&2'", i);
  }
  folder.write("s.yaml", "hosts: [" + hosts + "]\nrouters: [r]\n" + links);
  const Outcome ran = as_plain_user("linklab shell s.yaml --root" + commands +
                                    " --on h0='sleep 100' --from h0 -- sh -c 'ping -c 1 h49; exit 7'\n"
                                    "echo status $?; pgrep -c 'linklab|sleep'; grep -c h49 /etc/hosts");
  EXPECT_THAT(ran.out, AllOf(HasSubstr("[h1] h1\n"), HasSubstr("[h49] h49\n"), HasSubstr("bytes from h49"),
                             testing::EndsWith("status 7\n0\n0\n")));
  EXPECT_THAT(ran.err, HasSubstr("[h17] 0\n"));
}

TEST_F(UserShell, MakesRealHostsTheStationsOfASharedLink) {
  folder.write(
      "s.yaml",
      "hosts: [a, b, base]\nrouters: [r]\nlinks:\n  - {name: x, between: [a, r]}\n  - {name: y, between: [b, r]}\n"
      "  - {name: air, between: [r, base], bandwidth: 1Mbit/s, access: fdm, reverse: {access: statistical}}");
  const std::string json =
      as_plain_user("linklab shell s.yaml --json --from a -- ping -4 -c 3 -i 0.05 -s 972 base").out;
  // Two stations have half of the bandwidth each, and the way back is not divided.
  EXPECT_EQ(json_at(json, "traffic.0.direction"), "a > base");
  EXPECT_TRUE(is_near(std::stod(json_at(json, "traffic.0.capacity")), 0.5e6));
  EXPECT_TRUE(is_near(std::stod(json_at(json, "senders.0.transmission.measured")), 0.016));
  EXPECT_TRUE(is_near(std::stod(json_at(json, "senders.2.transmission.measured")), 0.008));
  for (const std::string access :
       {"tdm --set air.slot=1ms", "polling --set air.switchover=1ms", "aloha --set air.slot=12ms"}) {
    const Outcome ran = as_plain_user("linklab shell s.yaml --set air.access=" + access +
                                      " --on b='ping -c 1 base' --from a -- ping -c 2 -i 0.1 base");
    EXPECT_THAT(ran.out, AllOf(HasSubstr(" 2 received"), HasSubstr("b > base"))) << access << ran.err;
  }
}

TEST_F(UserShell, SummarizesEachDirectionOfAPreset) {
  const std::string json =
      shell("linklab shell --preset cable --up 'rate 2mbit limit 5' --json -- ping -c 20 -l 20 -W 0.2 -s 972 10.0.0.1")
          .out;
  EXPECT_TRUE(is_near(std::stod(json_at(json, "traffic.0.capacity")), 2e6));
  EXPECT_TRUE(is_near(std::stod(json_at(json, "traffic.1.capacity")), 5e6));
  EXPECT_GE(std::stod(json_at(json, "traffic.1.delay_p50")), 0.014 + 0.0016 - 1e-4);
  EXPECT_GT(std::stod(json_at(json, "traffic.0.dropped.queue_full")), 0);
  EXPECT_EQ(json_at(json, "traffic.1.dropped.queue_full"), "0");
  EXPECT_EQ(json_at(json, "traffic.0.largest_flows.0.name"), "icmp 10.0.0.2 > 10.0.0.1");
}

TEST(ShellOptions, ThatDoNotFitAreRefusedWithAReason) {
  const TempFolder folder;
  folder.write("s.yaml", kTwoRouters);
  folder.write("apart.yaml", "hosts: [a, b, c]\nlinks: [{name: l, between: [a, b]}]");
  for (const auto& [options, reason] :
       std::vector<std::pair<std::string, std::string>>{{"s.yaml", "--from HOST"},
                                                        {"--from a", "has none"},
                                                        {"s.yaml --on b=true", "--from HOST"},
                                                        {"s.yaml --from r1", "is a router"},
                                                        {"s.yaml --from d", "no host is named 'd'"},
                                                        {"s.yaml --from a --on b", "not a host and a command"},
                                                        {"s.yaml --from a --preset 3g", "--set"},
                                                        {"apart.yaml --from a", "'c' cannot be reached from 'a'"},
                                                        {"--preset 4g", "no preset"},
                                                        {"--mtu 100", "from 576"},
                                                        {"--forward web", "port"},
                                                        {"--forward 80 --forward 80=81", "twice"}}) {
    const Outcome ran = shell("linklab shell " + options + " -- true", folder);
    EXPECT_EQ(ran.status, 2) << options;
    EXPECT_THAT(ran.err, HasSubstr(reason));
  }
}

}  // namespace
}  // namespace linklab

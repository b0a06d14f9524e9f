#include "support/shell_fixture.h"

namespace linklab {
namespace {

// Every server runs in a network that the test has made.
const std::string kWithServer = "peers='python3 " LINKLAB_ROOT
                                "/tests/support/tcp_peers.py'\n"
                                "$peers serve > server.log &\nuntil grep -qs ready server.log; do sleep 0.02; done\n";

std::string through_tcp_proxy(const std::string& prefix, const std::string& links, const std::string& checks) {
  return kWithServer + prefix + "linklab proxy --tcp --listen 7100 --to 7000 --json " + links +
         " > result.json 2> proxy.log &\n"
         "until grep -qsE 'listening|error' proxy.log; do sleep 0.02; done\n"
         "$peers 127.0.0.1 7100 " +
         checks + "\nkill $!; wait $!; cat proxy.log >&2";
}

TEST_F(UserShell, ForwardsTcpAndUdpToAServerOnLoopback) {
  const Outcome ran =
      as_plain_user(kWithServer +
                    "linklab shell --quiet --up 'delay 2ms' --forward 80=7000 --forward 81=7001 -- sh -c \""
                    "$peers 10.0.0.1 80 half_close resets datagram refused; $peers fd00::1 80 half_close datagram\"");
  EXPECT_EQ(ran.out, "half_close ok\nresets ok\ndatagram ok\nrefused ok\nhalf_close ok\ndatagram ok\n") << ran.err;
  EXPECT_THAT(ran.err, HasSubstr("1 connection to the outside found no server"));
}

TEST_F(UserShell, ReachesTheOutsideOnlyWhenAsked) {
  const Outcome ran =
      as_plain_user(kWithServer +
                    "linklab shell --quiet --outside -- $peers 192.0.2.1 7000 half_close datagram refused\n"
                    "linklab shell --quiet -- $peers 192.0.2.1 7000 half_close");
  EXPECT_EQ(ran.out, "half_close ok\ndatagram ok\nrefused ok\n") << ran.err;
  EXPECT_THAT(ran.err, HasSubstr("Network is unreachable"));
}

// The echo server stands in for the name server.
TEST_F(UserShell, LooksUpNamesThroughTheLinks) {
  folder.write("resolv.conf", "nameserver 127.0.0.1\nsearch example.org\n");
  const Outcome ran = as_plain_user(
      "sed s/7000/53/ " LINKLAB_ROOT
      "/tests/support/tcp_peers.py > peers.py\n"
      "unshare -rnm sh -c 'ip link set lo up; mount --bind resolv.conf /etc/resolv.conf; python3 peers.py serve > "
      "server.log &\n"
      "until grep -qs ready server.log; do sleep 0.02; done\n"
      "linklab shell --quiet --outside -- sh -c \"cat /etc/resolv.conf; python3 peers.py 10.0.0.1 53 datagram\"'");
  EXPECT_EQ(ran.out, "nameserver 10.0.0.1\nsearch example.org\ndatagram ok\n") << ran.err;
}

TEST_F(UserShell, AddsUpWhenNestedAndWarnsWhereItCannot) {
  const std::string outer =
      "linklab shell --quiet --outside --up 'delay 30ms' -- linklab shell --quiet --up 'delay 20ms' ";
  const Outcome nested = as_plain_user(outer + "--outside -- ping -c 2 -i 0.1 192.0.2.1");
  EXPECT_GE(number_after(nested.out, "mdev = "), 50) << nested.out << nested.err;
  EXPECT_THAT(as_plain_user(outer + "-- ping -c 1 10.0.0.1").err, HasSubstr("inside another"));
}

TEST_F(UserShell, ProxyCarriesTcpThroughLoss) {
  const Outcome ran = as_plain_user(through_tcp_proxy("", "--up 'delay 2ms loss 3%'", "half_close"));
  EXPECT_EQ(ran.out, "half_close ok\n") << ran.err;
  EXPECT_EQ(json_at(folder.read("result.json"), "clients.tcp"), "kernel");
  EXPECT_GT(std::stod(json_at(folder.read("result.json"), "traffic.0.dropped.loss")), 0);
}

constexpr const char* kTcpChecks = "half_close resets slow_reader many";
constexpr const char* kTcpChecksPass = "half_close ok\nresets ok\nslow_reader ok\nmany ok\n";
constexpr const char* kWithoutTun = "unshare -rm sh -c 'mount -t tmpfs none /dev/net && exec \"$@\"' - ";

TEST_F(UserShell, ProxyPassesOnWhatTcpConnectionsDo) {
  const Outcome ran = as_plain_user(through_tcp_proxy("", "--set up.propagation=1ms", kTcpChecks));
  EXPECT_EQ(ran.out, kTcpChecksPass) << ran.err;
  EXPECT_EQ(json_at(folder.read("result.json"), "clients.seen"), "1005");
}

// The upload alone would take the link for half a minute.
TEST_F(UserShell, ProxyWithoutTunLetsStreamsTakeTurns) {
  EXPECT_EQ(as_plain_user(through_tcp_proxy(kWithoutTun, "--preset cable", "beside_upload")).out, "beside_upload ok\n");
}

TEST_F(UserShell, RefusesToForwardAPortThatItsOwnServerHas) {
  const Outcome ran = as_plain_user("linklab shell --forward 5201 --server 'iperf3 -s' -- true");
  EXPECT_EQ(ran.status, 1);
  EXPECT_THAT(ran.err, HasSubstr("cannot forward port 5201"));
}

TEST_F(UserShell, ProxyFallsBackToDelayAndRateWithoutTun) {
  const Outcome ran = as_plain_user(through_tcp_proxy(kWithoutTun, "--up 'delay 1ms 1ms'", kTcpChecks));
  EXPECT_EQ(ran.out, kTcpChecksPass) << ran.err;
  EXPECT_THAT(ran.err, HasSubstr("falling back"));
  EXPECT_EQ(json_at(folder.read("result.json"), "clients.tcp"), "stream");
  for (const std::string links : {"--up 'loss 1%'", "--set 'changes=[{at: 1s, set: {down.duplicate: 1%}}]'"}) {
    const Outcome refused = as_plain_user(kWithoutTun + ("linklab proxy --tcp --listen 7100 --to 7000 " + links));
    EXPECT_EQ(refused.status, 2);
    EXPECT_THAT(refused.err, HasSubstr("without real TCP"));
  }
}

}  // namespace
}  // namespace linklab

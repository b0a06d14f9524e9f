#include <fmt/format.h>

#include "support/process_fixture.h"

namespace linklab {
namespace {

TEST(Machines, SendsDataFilesAlongAndSkipsALoginBanner) {
  const TempFolder folder;
  folder.write("packets.csv", "time,size\n0.01,100\n0.02,200\n0.03,300\n");
  folder.write("s.yaml", one_link("arrivals: {replay: packets.csv}, machine: b", "bandwidth: 1Mbit/s"));
  // An empty file system hides the folder from the other machine.
  folder.write(
      "remote",
      "#!/bin/sh\necho Welcome\nexec unshare -rm sh -c 'mount -t tmpfs none \"$PWD\" && exec \"$@\"' - \"$@\"\n");
  if (shell("unshare -rm true").status != 0) GTEST_SKIP() << "this host denies mount namespaces";
  const Outcome ran =
      shell("chmod +x remote; linklab run s.yaml --machine 'b=127.0.0.2 via ./remote' --packets 3 --json", folder);
  ASSERT_EQ(ran.status, 0) << ran.err;
  EXPECT_EQ(jq(ran.out, "[.total.delivered, .processes[].machine]"), R"([3,"b","local","local"])");
  EXPECT_TRUE(is_near(json_number(ran.out, "total.transmission.measured"), 1.6e-3));
}

TEST(Machines, NamesWhyAMachineCannotTakePart) {
  const TempFolder folder;
  folder.write("old", "#!/bin/sh\necho 'linklab agent 0.9.0'\ncat >/dev/null\n");
  folder.write("denied", "#!/bin/sh\necho 'Permission denied (publickey).' >&2\nexit 255\n");
  folder.write("hangs", "#!/bin/sh\nexec sleep 100\n");
  for (const auto& [words, cause] : std::vector<std::pair<std::string, std::string>>{
           {"'b=127.0.0.1 via ./old'", "version 0.9.0"},
           {"'b=127.0.0.1 via ./denied'", "Permission denied"},
           {"'b=127.0.0.1 via no-such-command'", "no-such-command"},
           {"'b=127.0.0.1 via env' --remote-program /no/linklab", "/no/linklab"},
           {"'b=127.0.0.1 via ./hangs' --start-timeout 3s", "did not start within 3 s"}}) {
    const Outcome ran = shell("chmod +x *; linklab run path --machine " + words, folder);
    EXPECT_EQ(ran.status, 1) << words;
    EXPECT_THAT(ran.err, AllOf(HasSubstr("on the machine 'b'"), HasSubstr(cause)));
  }
}

TEST(Machines, CorrectsAClockThatIsOffBySecondsAndDrifts) {
  if (kIsSanitized) GTEST_SKIP() << "libfaketime and the sanitizers intercept the same calls";
  const Outcome ran =
      shell("linklab run path --duration 3s --json --machine \"b=127.0.0.1 via faketime -f '+7s x1.05'\"");
  ASSERT_EQ(ran.status, 0) << ran.err;
  const double uncertainty = json_number(ran.out, "processes.1.clock_uncertainty");
  EXPECT_GT(uncertainty, 0);
  EXPECT_NEAR(json_number(ran.out, "processes.1.clock_offset"), 7, 0.5);
  EXPECT_NEAR(json_number(ran.out, "processes.1.clock_drift"), 0.05, 1e-3 + uncertainty);
  // Left uncorrected, the drift would add 75 ms to the median delay.
  EXPECT_LT(json_number(ran.out, "total.delay_p50.measured"), 0.03 + uncertainty);
  for (const std::string metric : {"total.delay", "paths.0.delay"})
    EXPECT_GE(json_number(ran.out, metric + ".high") - json_number(ran.out, metric + ".measured"), uncertainty * 0.999);
}

// Each test runs in a network namespace of its own at 10.9.0.1, joined by a veth pair to a second one at 10.9.0.2.
// `$in_b` starts a program in the second, and `$machine` is the option for it.
class Namespaces : public testing::Test {
 protected:
  void SetUp() override {
    if (run("true").status != 0) GTEST_SKIP() << "this host denies network namespaces or veth devices";
  }

  Outcome run(const std::string& script) {
    folder.write("inner", R"sh(set -e
PATH=$PATH:/usr/sbin:/sbin
unshare -n sleep 1000 & b=$!
while [ "$(readlink /proc/$b/ns/net)" = "$(readlink /proc/self/ns/net)" ]; do sleep 0.01; done
in_b="nsenter -t $b -n"
ip link add va type veth peer name vb netns $b
ip link set lo up; ip addr add 10.9.0.1/24 dev va; ip link set va up
$in_b sh -ec 'ip link set lo up; ip addr add 10.9.0.2/24 dev vb; ip link set vb up'
machine=(--machine "b=10.9.0.2 via $in_b")
set +e
)sh" + script);
    return shell("unshare -rnpf --mount-proc --kill-child bash inner", folder);
  }

  TempFolder folder;
};

// 1,000 B every 4 ms is about 2.3 Mbit/s with headers, so a 1 Mbit/s bucket drops about half.
TEST_F(Namespaces, ThePathsLossIsCountedApartFromTheLinksAndPacketsAreConserved) {
  folder.write("s.yaml", one_link("arrivals: 4ms, size: 1000B", "loss: 10%"));
  const Outcome ran = run(R"sh(tc qdisc add dev va root tbf rate 1mbit burst 2k limit 6k || exit 77
linklab run s.yaml --set sink.machine=b "${machine[@]}" --packets 400 --json && tc -s -j qdisc show dev va >tc.json)sh");
  if (ran.status == 77) GTEST_SKIP() << "this kernel has no tbf";
  ASSERT_EQ(ran.status, 0) << ran.err;
  const std::string expected = shell("linklab run s.yaml --packets 400 --clock virtual --json", folder).out;
  EXPECT_EQ(json_at(ran.out, "total.dropped.loss"), json_at(expected, "total.dropped.loss"));
  EXPECT_EQ(
      jq(ran.out, "[.total.in_flight, .total.dropped.host - .paths[1].lost, .paths[0].lost, .fidelity.host_drops]"),
      "[0,0,0,0]");
  // The bucket may also have dropped a few of the kernel's own IPv6 packets.
  EXPECT_NEAR(json_number(ran.out, "paths.1.lost"), json_number(folder.read("tc.json"), "0.drops") - 2, 2);
  EXPECT_GT(json_number(ran.out, "paths.1.lost"), 100);
  EXPECT_NE(json_at(ran.out, "verdict"), "differs");
}

TEST_F(Namespaces, AStationWithAThinkTimeGoesOnWhenItsDatagramIsLost) {
  const Outcome ran = run(R"sh(nft 'add table inet t; add chain inet t in { type filter hook input priority 0; };
  add rule inet t in ip saddr 10.9.0.2 udp length > 40 numgen inc mod 10 == 0 drop' || exit 77
linklab run finite-population --set line.machine=b "${machine[@]}" --duration 2s --json)sh");
  if (ran.status == 77) GTEST_SKIP() << "this kernel has no nftables";
  // Each loss would otherwise silence one station for good.
  EXPECT_GT(json_number(ran.out, "total.dropped.host"), load("finite-population").senders[0].count) << ran.err;
}

TEST_F(Namespaces, AClosedPathAndAWrongAddressAreNamed) {
  const Outcome closed =
      run(R"sh(ip neigh add 10.9.0.2 lladdr 02:00:00:00:00:01 dev va; linklab run path "${machine[@]}")sh");
  EXPECT_EQ(closed.status, 1);
  EXPECT_THAT(closed.err,
              AllOf(HasSubstr("from 'source' at 10.9.0.1"), HasSubstr("to 'sink' at 10.9.0.2"), HasSubstr("firewall")));
  EXPECT_THAT(run(R"sh(linklab run path --machine "b=10.9.0.3 via $in_b")sh").err,
              HasSubstr("cannot listen on 10.9.0.3"));
  EXPECT_THAT(run(R"sh(linklab run path --machine "b=10.8.0.2 via $in_b")sh").err, HasSubstr("no route to 10.8.0.2"));
}

TEST(Machines, WorksThroughARealSshd) {
  const TempFolder folder;
  // sshd needs a folder for privilege separation, and the test must not disturb the host's own.
  if (geteuid() != 0 || shell("unshare -mn true").status != 0) GTEST_SKIP() << "a private sshd needs root";
  folder.write("inner", R"sh(set -e
ip link set lo up; mount -t tmpfs none /run; mkdir /run/sshd
ssh-keygen -qt ed25519 -N '' -f host; ssh-keygen -qt ed25519 -N '' -f user
/usr/sbin/sshd -D -f /dev/null -h "$PWD/host" -o ListenAddress=127.0.0.1:2222 -o "AuthorizedKeysFile=$PWD/user.pub" \
  -o StrictModes=no -o PidFile=none -o PasswordAuthentication=no &
ssh="ssh -F none -p 2222 -i user -o BatchMode=yes -o StrictHostKeyChecking=no -o UserKnownHostsFile=known 127.0.0.1"
for _ in {1..100}; do $ssh true 2>/dev/null && break; sleep 0.1; done
linklab run mm1 --set line.machine=b --machine "b=127.0.0.1 via $ssh" --packets 300 --json
)sh");
  const Outcome ran = shell("unshare -mnpf --mount-proc --kill-child bash inner", folder);
  ASSERT_EQ(ran.status, 0) << ran.err;
  EXPECT_EQ(jq(ran.out, "[.total.delivered, .processes[].machine]"), R"([300,"local","b","local"])");
}

}  // namespace
}  // namespace linklab

#include "experiment/run/checkup.h"
#include "net/io/batch_io.h"
#include "net/io/reactor.h"
#include "support.h"

namespace linklab {
namespace {

// Sends datagrams of these sizes from a socket to itself, each filled with its own letter.
struct BatchRig {
  BatchRig() { set_receive_buffer(socket.descriptor, kReceiveBuffer); }

  std::vector<std::string> exchange(const std::vector<size_t>& sizes, Offload& offload) {
    for (size_t i = 0; i < sizes.size(); ++i) {
      std::fill_n(outgoing.space(), sizes[i], static_cast<char>('a' + i % 26));
      outgoing.add(sizes[i]);
    }
    outgoing.send(socket.descriptor, socket.address, offload);
    std::vector<std::string> received;
    for (int tries = 0; tries < 1'000'000 && received.size() < sizes.size(); ++tries) {
      for (const auto datagram : incoming.receive(socket.descriptor))
        received.emplace_back(datagram.begin(), datagram.end());
    }
    return received;
  }

  Reactor reactor;
  LoopbackSocket socket = reactor.open_socket([] {});
  SendBatch outgoing;
  ReceiveBatch incoming;
};

TEST(Offloads, KeepEachDatagramWholeAndAddOnlyZeros) {
  BatchRig rig;
  Offload offload{probe_offloads(rig.socket.descriptor, rig.socket.address), 4};
  Random random(1, "test", "offloads");
  for (int round = 0; round < 100; ++round) {
    std::vector<size_t> sizes(1 + random.below(70));
    for (size_t& size : sizes) size = 1 + random.below(random.chance(0.02) ? 9000 : 300);
    const std::vector<std::string> received = rig.exchange(sizes, offload);
    ASSERT_EQ(received.size(), sizes.size());
    for (size_t i = 0; i < sizes.size(); ++i) {
      std::string expected(sizes[i], static_cast<char>('a' + i % 26));
      expected.resize(std::max(sizes[i], received[i].size()));
      ASSERT_EQ(received[i], expected);
    }
  }
}

// Linux refuses to segment for a socket without checksums.
TEST(Offloads, ThatTheKernelRefusesAreGivenUpWithoutLoss) {
  BatchRig rig;
  const int on = 1;
  ASSERT_EQ(setsockopt(rig.socket.descriptor, SOL_SOCKET, SO_NO_CHECK, &on, sizeof on), 0);
  EXPECT_FALSE(probe_offloads(rig.socket.descriptor, rig.socket.address));
  Offload offload{true, 4};
  EXPECT_THAT(rig.exchange({1, 2, 3, 2, 1}, offload), testing::ElementsAre("a", "bb", "ccc", "dd", "e"));
  EXPECT_FALSE(offload.works);
}

TEST(Offloads, LeaveTheClocksInAgreementOnUnequalSizes) {
  expect_clocks_agree("mm1", {"packets=20000", "line.bandwidth=2Gbit/s", "load=0.5", "line.propagation=1ms"});
}

TEST(Doctor, MeasuresEveryFigure) {
  const Outcome ran = shell("linklab doctor --json");
  EXPECT_EQ(ran.status, 0);
  for (const std::string metric : {"sleep_p50", "timer_p99", "hop_cost", "receive_buffer"})
    EXPECT_GT(std::stod(json_at(ran.out, metric)), 0) << metric;
  EXPECT_EQ(json_at(ran.out, "complete"), "true");
}

TEST(Doctor, AdvisesOnlyWhereSomethingIsAmiss) {
  result::Checkup sound;
  sound.set_complete(true);
  sound.set_receive_buffer(4 << 20);
  sound.set_offloads(true);
  sound.set_faithful_rate(1e6);
  result::Checkup poor = sound;
  poor.set_receive_buffer(212'992);
  poor.set_preemptions(250);
  poor.clear_faithful_rate();
  advise(sound);
  advise(poor);
  EXPECT_THAT(sound.advice(), testing::IsEmpty());
  EXPECT_THAT(poor.advice(), testing::ElementsAre(HasSubstr("Stop busy programs"), HasSubstr("rmem_max=4194304"),
                                                  HasSubstr("--clock virtual")));
}

}  // namespace
}  // namespace linklab

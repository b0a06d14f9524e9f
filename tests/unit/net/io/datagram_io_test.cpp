#include "net/io/datagram_io.h"
#include "net/io/event_loop.h"
#include "support/support.h"

namespace linklab {
namespace {

// A socket that sends datagrams to itself, each filled with its own letter.
struct SelfSocket {
  SelfSocket() { DatagramIo::set_receive_buffer(handle.descriptor(), kReceiveBuffer); }

  std::vector<std::string> exchange(const std::vector<size_t>& sizes, DatagramIo::Offload& offload) {
    std::vector<std::string> payloads;
    for (const size_t size : sizes) payloads.emplace_back(size, static_cast<char>('a' + payloads.size() % 26));
    std::vector<DatagramIo::Outgoing> datagrams;
    for (const std::string& payload : payloads) datagrams.push_back({payload, &address});
    EXPECT_EQ(io.send(handle.descriptor(), datagrams, offload), sizes.size());
    std::vector<std::string> received;
    for (int tries = 0; tries < 1'000'000 && received.size() < sizes.size(); ++tries) {
      for (const auto& datagram : io.receive(handle.descriptor()))
        received.emplace_back(datagram.bytes.begin(), datagram.bytes.end());
    }
    return received;
  }

  EventLoop loop;
  Endpoint address = Endpoint::loopback();
  EventLoop::Handle handle = loop.bind_udp(address);
  DatagramIo io;
};

TEST(Offloads, KeepEachDatagramWholeAndAddOnlyZeros) {
  SelfSocket socket;
  DatagramIo::Offload offload{socket.io.probe_offloads(socket.handle.descriptor(), socket.address), 4};
  if (!offload.works) GTEST_SKIP() << "this kernel has no GSO and GRO for UDP";
  Random random(1, "test", "offloads");
  for (int round = 0; round < 100; ++round) {
    std::vector<size_t> sizes(1 + random.below(70));
    for (size_t& size : sizes) size = 1 + random.below(random.chance(0.02) ? 9000 : 300);
    const std::vector<std::string> received = socket.exchange(sizes, offload);
    ASSERT_EQ(received.size(), sizes.size());
    for (size_t i = 0; i < sizes.size(); ++i) {
      std::string expected(sizes[i], static_cast<char>('a' + i % 26));
      expected.resize(std::max(sizes[i], received[i].size()));
      ASSERT_EQ(received[i], expected);
    }
  }
  EXPECT_TRUE(offload.works);
}

// Linux refuses to segment for a socket without checksums.
TEST(Offloads, ThatTheKernelRefusesAreGivenUpWithoutLoss) {
  SelfSocket socket;
  const int on = 1;
  ASSERT_EQ(setsockopt(socket.handle.descriptor(), SOL_SOCKET, SO_NO_CHECK, &on, sizeof on), 0);
  EXPECT_FALSE(socket.io.probe_offloads(socket.handle.descriptor(), socket.address));
  DatagramIo::Offload offload{true, 4};
  EXPECT_THAT(socket.exchange({1, 2, 3, 2, 1}, offload), ElementsAre("a", "bb", "ccc", "dd", "e"));
  EXPECT_FALSE(offload.works);
}

}  // namespace
}  // namespace linklab

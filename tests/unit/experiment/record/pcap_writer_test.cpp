#include "experiment/record/pcap_writer.h"
#include "core/network/real_headers.h"
#include "support/data_file_fixture.h"
#include "support/support.h"

namespace linklab {
namespace {

using PcapWriting = DataFileTest;

TEST_F(PcapWriting, KeepsThePayloadOfRealPrograms) {
  const Scenario scenario = load(one_link("arrivals: real", ""));
  Packet packet;
  packet.payload = "hello";
  packet.size = bytes(5);
  packet.protocol.set(RealClientHeader{});
  for (const bool is_ip : {false, true}) {
    PcapWriter writer(folder_.path("real.pcap"), scenario, is_ip);
    writer.settled(packet, Time(1), std::nullopt);
    writer.settled(packet, Time(2), DropReason::kLoss);
    writer.commit();
    EXPECT_EQ(folder_.read("real.pcap").substr(24 + 16 + (is_ip ? 0 : 28)), "hello");
  }
}

}  // namespace
}  // namespace linklab

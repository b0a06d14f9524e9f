#include <algorithm>

#include "core/random/random.h"
#include "scenario/formats/data_files.h"
#include "support/capture_files.h"
#include "support/data_file_fixture.h"
#include "support/support.h"

namespace linklab {
namespace {

using DamagedDataFile = DataFileTest;

TEST_F(DamagedDataFile, IsReadOrRejected) {
  const CaptureBytes order;
  const std::vector<std::string> originals = {
      "1\n1\n20\n300\n", "time (ms);size\n0,5;100\n1e3;\"2kB\"\n", pcapng_of_every_kind(),
      order.pcap_header(false) + order.pcap_packet(1, 2, 60) + order.pcap_packet(3, 4, 70)};
  Random random(1, "traces", "damage");
  int refused = 0;
  constexpr int kRounds = 800;
  for (int round = 0; round < kRounds; ++round) {
    std::string content = originals[round % 4];
    for (uint32_t i = random.below(3); i < 3; ++i)
      content[random.below(content.size())] =
          static_cast<char>(random.chance(0.5) ? random.bits() : '0' + random.below(10));
    if (random.chance(0.3)) content.resize(random.below(content.size()));
    try {
      if (round % 4 == 0) {
        const auto read = open_trace(file(content), {});
        EXPECT_TRUE(read->period() > Time() &&
                    (read->table() != nullptr || std::ranges::is_sorted(read->deliveries()->opportunities)));
      } else {
        const TimesAndSizes packets = packets_in(content);
        EXPECT_TRUE(std::ranges::is_sorted(packets, {}, &TimesAndSizes::value_type::first) && packets.at(0).first >= 0);
      }
    } catch (const InputError&) {
      ++refused;
    }
  }
  EXPECT_THAT(refused, AllOf(testing::Gt(0), testing::Lt(kRounds)));
}

}  // namespace
}  // namespace linklab

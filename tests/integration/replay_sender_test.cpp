#include "support/data_file_fixture.h"
#include "support/support.h"

namespace linklab {
namespace {

using ReplaySender = DataFileTest;

TEST_F(ReplaySender, HonoursStartCountLoadAndCoding) {
  const std::string sender = replay("0,100\n1,300\n2,200\n");
  EXPECT_THAT(deliveries(sender + ", start: 1ms, count: 2", ""),
              ElementsAre(1000, 1000, 1'001'000, 1'001'000, 2'001'000, 2'001'000));
  EXPECT_THAT(deliveries(sender + ", crc: CRC-32", "bandwidth: 8Mbit/s"), ElementsAre(104, 1'000'304, 2'000'204));
  EXPECT_THAT(deliveries(sender + ", arq: {protocol: stop_and_wait}", "bandwidth: 8Mbit/s"),
              ElementsAre(100, 1'000'300, 2'000'200));
  // 200 B take 200 µs, so half load is a packet every 400 µs.
  EXPECT_EQ(run_traced(load(one_link(sender, "bandwidth: 8Mbit/s"), {"load=50%"})).rows.back().born, 800'000);
}

TEST_F(ReplaySender, RunEndsWithTheFile) {
  const std::string text = one_link(replay("0,100\n1,300\n200,200\n"), "bandwidth: 1Mbit/s");
  for (const std::string length : {"packets=1000", "precision=1%"}) {
    const auto run = simulate(text, {length});
    EXPECT_TRUE(run.complete());
    EXPECT_EQ(run.total().delivered(), 3);
    EXPECT_TRUE(is_near(run.total().delay().measured(), 1.6e-3));
  }
  EXPECT_EQ(simulate(text, {"packets=2"}).total().sent(), 2);
  EXPECT_THAT(load(text).warnings, ElementsAre(HasSubstr("cuts the replay short")));
  EXPECT_THAT(load(text, {"duration=201s"}).warnings, ElementsAre());
}

}  // namespace
}  // namespace linklab

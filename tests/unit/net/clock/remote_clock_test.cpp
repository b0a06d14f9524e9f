#include "net/clock/remote_clock.h"
#include "support/support.h"

namespace linklab {
namespace {

using namespace std::chrono_literals;

TEST(RemoteClock, AProbeBoundsTheOffsetByHalfItsRoundTrip) {
  const ClockSample sample = ClockSample::from_probe(10s, 15s + 1ms, 10s + 4ms);
  EXPECT_EQ(sample.local, 10s + 2ms);
  EXPECT_EQ(sample.offset, 5s - 1ms);
  EXPECT_EQ(sample.uncertainty, 2ms);
}

TEST(RemoteClock, StaysWithinItsUncertaintyWhateverTheOffsetDriftAndAsymmetry) {
  Random random(1, "test", "clock");
  for (int round = 0; round < 100; ++round) {
    const Time offset = to_time(Seconds(2000 * random.uniform())) - 1000s;
    const double drift = (random.uniform() - 0.5) * 0.01;
    const auto reading = [&](Time local) { return local + offset + Time(std::llround(in_nanos(local) * drift)); };
    RemoteClock clock;
    for (Time sent{}; sent <= 20s; sent += 250ms) {
      const Time read = sent + to_time(Seconds(300e-6 * random.exponential()));
      clock.add(ClockSample::from_probe(sent, reading(read), read + to_time(Seconds(50e-6 * random.exponential()))));
    }
    clock.finish();
    ASSERT_LT(clock.uncertainty(), 3ms);
    EXPECT_NEAR(clock.drift(), drift, 2 * to_seconds(clock.uncertainty()).value / 17);
    for (Time local = 10ms; local < clock.latest().local; local += 37ms)
      ASSERT_LE(abs(clock.to_local(reading(local)) - local), clock.uncertainty() * 101 / 100) << round;
  }
}

TEST(RemoteClock, PassesOverPoorSamplesForTwoSecondsAtMost) {
  RemoteClock clock;
  clock.add({0s, 1s, 10us});
  clock.add({1s, 2s, 30ms});
  EXPECT_EQ(clock.latest().local, 0s);
  clock.add({1500ms, 1s, 20us});
  EXPECT_EQ(clock.uncertainty(), 20us);
  clock.add({2s, 1s, 5ms});
  clock.add({3500ms, 1s, 9ms});
  EXPECT_EQ(clock.latest().local, 2s);
  EXPECT_EQ(clock.uncertainty(), 5ms);
}

}  // namespace
}  // namespace linklab

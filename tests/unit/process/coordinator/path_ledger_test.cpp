#include <fmt/format.h>

#include "process/coordinator/path_ledger.h"
#include "support/support.h"

namespace linklab {
namespace {

using namespace std::chrono_literals;

// Node 0 sends the data packets 100, 101, … to node 1, one at each millisecond from 1 ms on.
class PathLedgerTest : public testing::Test {
 protected:
  void send(int count) {
    control::Increment::Departures departures;
    departures.set_to(1);
    for (int i = 0; i < count; ++i) {
      departures.add_gaps(Time(1ms).count());
      departures.add_senders(1);
      departures.add_numbers(100 + i);
    }
    ledger.expect(departures, [](Time time) { return time; });
  }

  control::Increment::Arrivals arrive(uint32_t first, uint32_t count) {
    control::Increment::Arrivals arrivals;
    arrivals.set_to(1);
    arrivals.add_serial_runs(first);
    arrivals.add_serial_runs(count);
    ledger.expect(arrivals);
    return arrivals;
  }

  RunMeters meters{{1}, 0, 0, false};
  std::vector<std::string> losses;
  PathLedger ledger{meters, [this](const PathId& /*path*/, const PathLedger::Datagram& datagram, DropReason reason) {
                      losses.push_back(fmt::format("{} {}", datagram.number, name_of(reason)));
                    }};
};

TEST_F(PathLedgerTest, ADatagramIsLostOnceALaterOneHasArrivedUnlessItIsStillToCome) {
  const auto early = arrive(3, 1);
  send(5);
  arrive(1, 1);
  ledger.resolve(10ms);
  EXPECT_THAT(losses, ElementsAre());
  ledger.count(early, 0ms);
  ledger.resolve(11ms);
  EXPECT_THAT(losses, ElementsAre("100 host", "102 host"));
  ledger.resolve(5006ms);
  EXPECT_THAT(losses, ElementsAre("100 host", "102 host", "104 host"));
  EXPECT_EQ(meters.path(0, 1).lost, 3);
}

TEST_F(PathLedgerTest, DatagramsToACrashedProcessAreNotThePathsLoss) {
  send(5);
  arrive(0, 1);
  arrive(3, 2);
  ledger.expect_outage(1, 1500us, 3500us);
  ledger.resolve(10ms);
  EXPECT_THAT(losses, ElementsAre("101 node_down", "102 node_down"));
  EXPECT_EQ(meters.path(0, 1).lost, 0);
}

}  // namespace
}  // namespace linklab

#include "model/tcp/connection.h"
#include "support/support.h"

namespace linklab {
namespace {

using namespace std::chrono_literals;
using Numbers = std::vector<int64_t>;

// A connection whose acknowledgements the test writes by hand. Its handshake takes 100 ms.
class HandDrivenTcp {
 public:
  explicit HandDrivenTcp(Tcp options = {.congestion = "reno"}, int64_t segments = TcpConnection::kEndless)
      : options_(std::move(options)), connection_(options_, segments, Random(1, "", "")) {
    connection_.next_transmission(true, now_);
    connection_.on_ack({.flags = TcpHeader::kSyn}, now_ = 100ms);
  }

  TcpConnection& connection() { return connection_; }
  Time now() const { return now_; }

  // The numbers of the segments that it sends now.
  Numbers sent() {
    Numbers numbers;
    while (const auto transmission = connection_.next_transmission(true, now_)) {
      numbers.push_back(transmission->number);
      last_ = transmission->header;
    }
    return numbers;
  }

  // Acknowledges all below `next`, and selectively those from `first` up to `end`. It echoes the latest timestamp.
  Numbers ack(Time at, uint32_t next, uint32_t first = 0, uint32_t end = 0, uint16_t flags = 0) {
    connection_.on_ack({.number = next,
                        .timestamp = last_.timestamp,
                        .sack_first = {first},
                        .sack_length = {static_cast<uint16_t>(end - first)},
                        .flags = flags},
                       now_ = at);
    return sent();
  }

  Numbers wait_for_timer() {
    connection_.on_timer(now_ = connection_.next_due());
    return sent();
  }

 private:
  Tcp options_;
  TcpConnection connection_;
  Time now_{};
  TcpHeader last_;
};

TEST(TcpConnection, SlowStartSendsTwoSegmentsForEachThatIsAcknowledged) {
  HandDrivenTcp tcp({.congestion = "reno", .initial_window = 4});
  EXPECT_THAT(tcp.sent(), ElementsAre(0, 1, 2, 3));
  EXPECT_THAT(tcp.ack(200ms, 1), ElementsAre(4, 5));
  EXPECT_THAT(tcp.ack(201ms, 3), ElementsAre(6, 7, 8, 9));
}

TEST(TcpConnection, KeepsWithinTheReceiveWindow) {
  HandDrivenTcp tcp({.congestion = "reno", .receive_window = 3});
  EXPECT_THAT(tcp.sent(), ElementsAre(0, 1, 2));
  EXPECT_THAT(tcp.ack(200ms, 2), ElementsAre(3, 4));
}

// The first two duplicates each let a new segment go (limited transmit).
TEST(TcpConnection, RetransmitsAtTheThirdDuplicateAcknowledgementAndHalvesItsWindow) {
  HandDrivenTcp tcp;
  tcp.sent();
  EXPECT_THAT(tcp.ack(200ms, 0, 1, 2), Not(testing::Contains(0)));
  EXPECT_THAT(tcp.ack(201ms, 0, 1, 3), Not(testing::Contains(0)));
  const double before = tcp.connection().window();
  EXPECT_THAT(tcp.ack(202ms, 0, 1, 4), ElementsAre(0));
  EXPECT_EQ(tcp.connection().window(), std::floor(before / 2));
  EXPECT_EQ(tcp.connection().loss_events(), 1U);
}

// RFC 6298: one sample of 100 ms gives a timeout of 100 + 4 × 50 ms. The tail loss probe comes first, after two round
// trips and 2 ms, and restarts the timer.
TEST(TcpConnection, ProbesAndThenTimesOutWithExponentialBackoff) {
  HandDrivenTcp tcp({.congestion = "reno"}, 3);
  tcp.sent();
  EXPECT_THAT(tcp.wait_for_timer(), ElementsAre(2));
  EXPECT_EQ(tcp.now(), 302ms);
  for (const Time expected : {602ms, 1202ms, 2402ms}) {
    EXPECT_THAT(tcp.wait_for_timer(), ElementsAre(0));
    EXPECT_EQ(tcp.now(), expected);
    EXPECT_EQ(tcp.connection().window(), 1);
  }
}

TEST(TcpConnection, RepeatsItsSynAfterOneSecondAndThenDoubles) {
  const Tcp options{.congestion = "reno"};
  TcpConnection connection(options, 1, Random(1, "", ""));
  for (const Time at : {0s, 1s, 3s, 7s}) {
    connection.on_timer(at);
    EXPECT_TRUE(connection.next_transmission(true, at)->header.has(TcpHeader::kSyn));
    EXPECT_EQ(connection.next_due(), 2 * at + 1s);
  }
}

TEST(TcpConnection, AnEcnEchoReducesTheWindowOnceAndRetransmitsNothing) {
  HandDrivenTcp tcp({.congestion = "cubic", .ecn = true});
  tcp.sent();
  for (uint32_t next = 1; next <= 10; ++next) {
    EXPECT_THAT(tcp.ack(200ms, next, 0, 0, TcpHeader::kEce), testing::Each(testing::Ge(10)));
    EXPECT_EQ(std::floor(tcp.connection().window()), 7);
  }
  EXPECT_EQ(tcp.connection().ecn_events(), 1U);
}

// RFC 9438, section 4.2: after a loss at 1,000 segments, W(t) = 0.4 (t − K)³ + 1000, with K = ∛(300 / 0.4) = 9.09 s.
TEST(Cubic, FollowsItsCubicCurve) {
  const auto cubic = make_congestion_control("cubic", {.initial_window = 1000, .random = Random(1, "", "")});
  cubic->on_congestion(CongestionSignal::kLoss);
  EXPECT_EQ(cubic->window(), 700);
  Time now{};
  for (const int seconds : {3, 9, 15}) {
    for (; now < std::chrono::seconds(seconds); now += to_time(Seconds(0.1 / cubic->window())))
      cubic->on_ack({.now = now, .acknowledged = 1, .min_rtt = 100ms, .is_window_limited = true});
    EXPECT_NEAR(cubic->window(), 0.4 * std::pow(seconds - 9.0856, 3) + 1000, 3) << seconds;
  }
}

}  // namespace
}  // namespace linklab

#include <sys/eventfd.h>

#include "net/io/event_loop.h"
#include "support/support.h"

namespace linklab {
namespace {

using namespace std::chrono_literals;

std::chrono::steady_clock::time_point from_now(Time span) { return std::chrono::steady_clock::now() + span; }

TEST(EventLoops, CallBackOnlyOnDispatchAndAgainWhileInputIsLeft) {
  EventLoop loop;
  EventLoop::Handle counter = loop.adopt(Descriptor(eventfd(2, EFD_SEMAPHORE)));
  int reads = 0;
  counter.watch([&] {
    eventfd_t one = 0;
    reads += eventfd_read(counter.descriptor(), &one) == 0 ? 1 : 0;
  });
  for (const int expected : {1, 2}) {
    EXPECT_FALSE(loop.sleep_until(from_now(1h)));
    EXPECT_EQ(reads, expected - 1);
    loop.dispatch();
    EXPECT_EQ(reads, expected);
  }
  EXPECT_FALSE(loop.poll());
  EXPECT_TRUE(loop.sleep_until(from_now(1ms)));
}

TEST(EventLoops, DoNotCallBackForASourceThatWasClosedAfterItBecameReady) {
  EventLoop loop;
  int calls = 0;
  {
    EventLoop::Handle counter = loop.adopt(Descriptor(eventfd(1, 0)));
    counter.watch([&] { ++calls; });
    ASSERT_TRUE(loop.poll());
  }
  loop.dispatch();
  EXPECT_EQ(calls, 0);
  EXPECT_FALSE(loop.poll());
}

TEST(EventLoops, RepeatAPeriodicTimer) {
  EventLoop loop;
  EventLoop::Handle timer = loop.periodic_timer(1ms);
  int calls = 0;
  timer.watch([&] { ++calls; });
  for (int i = 0; i < 3; ++i, loop.dispatch()) ASSERT_FALSE(loop.sleep_until(from_now(1h)));
  EXPECT_EQ(calls, 3);
}

TEST(EventLoops, ReportAPortThatIsTaken) {
  EventLoop loop;
  Endpoint address = Endpoint::loopback();
  const EventLoop::Handle first = loop.bind_udp(address);
  EXPECT_NE(address.port(), 0);
  EXPECT_FALSE(loop.bind_udp(address));
  EXPECT_EQ(errno, EADDRINUSE);
}

}  // namespace
}  // namespace linklab

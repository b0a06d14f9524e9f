#include <set>

#include "net/transport/serial_window.h"
#include "support/support.h"

namespace linklab {
namespace {

using namespace std::chrono_literals;
using Arrival = SerialWindow::Arrival;

TEST(SerialWindow, TakesAReorderedDatagramOnceAndOnlyWithinItsWaitingTime) {
  SerialWindow window;
  EXPECT_EQ(window.accept(0, 0ms), Arrival::kInOrder);
  EXPECT_EQ(window.accept(4, 1ms), Arrival::kInOrder);
  EXPECT_EQ(window.accept(2, 2ms), Arrival::kReordered);
  EXPECT_EQ(window.accept(2, 3ms), Arrival::kDuplicateOrTooLate);
  EXPECT_EQ(window.accept(4, 4ms), Arrival::kDuplicateOrTooLate);
  EXPECT_EQ(window.accept(3, 201ms), Arrival::kReordered);
  EXPECT_EQ(window.accept(1, 202ms), Arrival::kDuplicateOrTooLate);
}

TEST(SerialWindow, AgreesWithASetOfAllNumbersAcrossTheWrapAround) {
  Random random(2, "test", "serials");
  SerialWindow window;
  std::set<uint64_t> seen;
  for (uint64_t base = UINT32_MAX - 2000; base < UINT32_MAX + 2000ULL; ++base) {
    const uint64_t serial = base + random.below(20);
    const bool is_highest = seen.empty() || serial > *seen.rbegin();
    const bool is_new = seen.insert(serial).second;
    ASSERT_EQ(window.accept(static_cast<uint32_t>(serial), 0ms), is_highest ? Arrival::kInOrder
                                                                 : is_new   ? Arrival::kReordered
                                                                            : Arrival::kDuplicateOrTooLate);
  }
}

}  // namespace
}  // namespace linklab

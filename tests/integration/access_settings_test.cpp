#include <string>

#include "support/support.h"

namespace linklab {
namespace {

TEST(AccessSettings, InvalidOnesAreRefused) {
  EXPECT_THAT(refusal("aloha", {"line.slot=0.5ms"}), HasSubstr("shorter than every packet"));
  EXPECT_THAT(refusal("mm1", {"line.access=slotted_aloha"}), HasSubstr("'slot'"));
  EXPECT_THAT(refusal("fdm", {"line.retry=0.1"}), HasSubstr("no meaning"));
  EXPECT_THAT(refusal("fdm", {"line.stations=3"}), HasSubstr("allows only 3"));
  EXPECT_THAT(refusal("fdm", {"line.bandwidth="}), HasSubstr("nothing to share"));
  EXPECT_THAT(refusal("aloha-stabilized", {"line.access=aloha"}), HasSubstr("has none"));
  EXPECT_THAT(refusal("csma", {"line.propagation={exponential: 1us}"}), HasSubstr("cannot vary"));
}

TEST(AccessSettings, BothClocksAgreeForEveryAccessMethod) {
  for (const std::string access : {"statistical", "fdm", "tdm", "aloha", "slotted_aloha", "tree", "csma"}) {
    expect_clocks_agree("multiplexing", {"line.access=" + access, "line.bandwidth=40Mbit/s", "line.propagation=2us",
                                         "load=0.3", "duration=100ms"});
  }
}

}  // namespace
}  // namespace linklab

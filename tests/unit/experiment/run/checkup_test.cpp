#include "experiment/run/checkup.h"
#include "support/support.h"

namespace linklab {
namespace {

TEST(Doctor, AdvisesOnlyWhereSomethingIsWrong) {
  result::Checkup sound;
  sound.set_complete(true);
  sound.set_receive_buffer(4 << 20);
  sound.set_offloads(true);
  sound.set_faithful_rate(1e6);
  result::Checkup poor = sound;
  poor.set_receive_buffer(212'992);
  poor.set_preemptions(250);
  poor.clear_faithful_rate();
  advise(sound);
  advise(poor);
  EXPECT_THAT(sound.advice(), testing::IsEmpty());
  EXPECT_THAT(poor.advice(), ElementsAre(HasSubstr("Stop busy programs"), HasSubstr("rmem_max=4194304"),
                                         HasSubstr("--clock virtual")));
}

}  // namespace
}  // namespace linklab

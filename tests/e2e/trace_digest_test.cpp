#include <fmt/format.h>

#include <map>

#include "core/text/files.h"
#include "core/text/text.h"
#include "scenario/bundled.h"
#include "support/support.h"

namespace linklab {
namespace {

std::map<std::string, std::string> stored_digests() {
  std::map<std::string, std::string> digests;
  for (const std::string& line : split(read_text_file(LINKLAB_ROOT "/tests/fixtures/trace-digests.txt"), '\n')) {
    const std::vector<std::string> words = split(line, ' ');
    if (words.size() == 2) digests[words[0]] = words[1];
  }
  return digests;
}

TEST(TraceDigests, EveryBundledScenarioGivesThePacketsThatItWasReleasedWith) {
  std::map<std::string, std::string> digests = stored_digests();
  for (const std::string& name : bundled_names()) {
    const Outcome ran = shell(fmt::format("linklab run {} --clock virtual --trace t >&2 && sha256sum t", name));
    ASSERT_EQ(ran.status, 0) << ran.err;
    EXPECT_EQ(split(ran.out, ' ').front(), digests[name]) << name;
    digests.erase(name);
  }
  EXPECT_THAT(digests, testing::IsEmpty()) << "A released scenario must stay bundled.";
}

}  // namespace
}  // namespace linklab

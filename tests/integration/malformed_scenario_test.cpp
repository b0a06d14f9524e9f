#include <fmt/format.h>

#include "core/random/random.h"
#include "scenario/bundled.h"
#include "support/support.h"

namespace linklab {
namespace {

TEST(MalformedScenario, AliasBombsAndDeepNestingAreRejected) {
  std::string laughs = "a0: &a0 [x, x, x, x, x, x, x, x]\n";
  for (int i = 1; i < 20; ++i) laughs += fmt::format("a{0}: &a{0} [*a{1}, *a{1}, *a{1}, *a{1}, *a{1}]\n", i, i - 1);
  EXPECT_THAT(refusal(laughs), HasSubstr("limit"));
  EXPECT_THAT(refusal(std::string(5000, '[')), HasSubstr("nested"));
  for (const std::string text : {",", "", "[]", "name: a\n---\nname: b"})
    EXPECT_THAT(refusal(text), HasSubstr("test.yaml:"));
}

TEST(MalformedScenario, MutatedFilesLoadOrAreRejected) {
  Random random(1, "test", "damage");
  int refused = 0;
  for (int i = 0; i < 3000; ++i) {
    std::string text(bundled_scenarios()[random.below(bundled_scenarios().size())].text);
    const std::string junk =
        pick(random, {"", ":", "-", "{", "]", ",", "0", "e9", "\n", " ", "*", "&", "\"", "%", "~"});
    text.replace(random.below(text.size()), random.below(4), junk);
    refused += refusal(text).starts_with("test.yaml") ? 1 : 0;
  }
  EXPECT_GT(refused, 1000);
}

}  // namespace
}  // namespace linklab

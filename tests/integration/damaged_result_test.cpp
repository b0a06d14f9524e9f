#include "core/random/random.h"
#include "report/data/json.h"
#include "report/data/json_reader.h"
#include "support/support.h"

namespace linklab {
namespace {

TEST(DamagedResult, IsRejectedOrReadWithoutCrashing) {
  for (const char* bad : {"", "[]", "1", "{}", R"({"format": 2, "total": {}})", R"({"format": 1, "total": []})",
                          R"({"format": 1, "total": {"sent": -1}})", R"({"format": 1, "runs": {}})"})
    EXPECT_THROW(parse_document(bad, "test"), InputError) << bad;
  for (const char* cut : {"\xc3", "\xed", "\xf0", "\xf0\x9f"})
    EXPECT_THROW(parse_document(std::string(R"({"format": 1, "name": "cut in a character )") + cut, "test"),
                 InputError);
  const std::string json = to_json(foretell("mm1"));
  Random random(1, "test", "damage");
  int refused = 0;
  for (int i = 0; i < 500; ++i) {
    std::string damaged = json;
    damaged.replace(random.below(json.size()), random.below(12),
                    pick(random, {"", "{", "[", "]", "}", "null", "\"", "1"}));
    try {
      parse_document(damaged, "test");
    } catch (const InputError&) {
      ++refused;
    }
  }
  EXPECT_GT(refused, 100);
}

}  // namespace
}  // namespace linklab

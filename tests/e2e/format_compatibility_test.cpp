#include <fmt/format.h>

#include "core/text/files.h"
#include "report/data/json.h"
#include "report/data/json_reader.h"
#include "scenario/schema/yaml_node.h"
#include "support/support.h"

namespace linklab {
namespace {

const std::string kFormat1 = LINKLAB_ROOT "/tests/fixtures/format1/";

// Later releases may add fields.
void expect_contains(const YamlNode& now, const YamlNode& stored) {
  EXPECT_EQ(now.text, stored.text) << stored.location.text();
  for (size_t i = 0; i < stored.children.size(); ++i) {
    const YamlNode& child = stored.children[i];
    const YamlNode* same = stored.kind == YamlNode::Kind::kMap ? now.find(child.key)
                           : i < now.children.size()           ? &now.children[i]
                                                               : nullptr;
    ASSERT_NE(same, nullptr) << child.location.text();
    expect_contains(*same, child);
  }
}

TEST(Format1, StoredResultsLoseNoField) {
  for (const char* name : {"scenario", "broker", "sweep"}) {
    const std::string path = kFormat1 + name + ".result.json";
    expect_contains(parse_tree(document_json(read_document(path)), {"now"}),
                    parse_tree(read_text_file(path), {path, 1}));
    EXPECT_THAT(shell("linklab report -o - '" + path + "'").out, HasSubstr("<svg")) << name;
  }
}

TEST(Format1, ScenariosKeepTheirMeaning) {
  for (const std::string name : {"scenario", "broker"}) {
    const std::string stored = read_text_file(kFormat1 + name + ".result.json");
    for (const char* ending : {".yaml", ".result.json"}) {
      const std::string now =
          shell(fmt::format("linklab run '{}{}{}' --clock virtual --json", kFormat1, name, ending)).out;
      for (const char* path : {"scenario", "total.sent", "total.delivered", "total.in_flight"}) {
        ASSERT_NE(json_at(stored, path), "absent") << path;
        EXPECT_EQ(json_at(now, path), json_at(stored, path)) << name;
      }
      const YamlNode dropped = parse_tree(json_at(stored, "total.dropped"), {name});
      ASSERT_EQ(dropped.children.size(), 9U);
      for (const YamlNode& count : dropped.children)
        EXPECT_EQ(json_at(now, "total.dropped." + count.key), count.text) << name;
      EXPECT_TRUE(
          is_near(std::stod(json_at(now, "total.delay.measured")), std::stod(json_at(stored, "total.delay.measured"))));
    }
  }
}

}  // namespace
}  // namespace linklab

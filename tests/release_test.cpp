#include <fmt/format.h>

#include "core/text/files.h"
#include "core/text/text.h"
#include "report/data/json.h"
#include "report/data/json_reader.h"
#include "scenario/schema/yaml_node.h"
#include "support.h"

namespace linklab {
namespace {

const std::string kFormat1 = LINKLAB_ROOT "/tests/fixtures/format1/";

// Later releases may add fields.
void expect_holds(const YamlNode& now, const YamlNode& stored) {
  EXPECT_EQ(now.text, stored.text) << stored.location.text();
  for (size_t i = 0; i < stored.children.size(); ++i) {
    const YamlNode& child = stored.children[i];
    const YamlNode* same = stored.kind == YamlNode::Kind::kMap ? now.find(child.key)
                           : i < now.children.size()           ? &now.children[i]
                                                               : nullptr;
    ASSERT_NE(same, nullptr) << child.location.text();
    expect_holds(*same, child);
  }
}

TEST(Format1, ResultsOpenWhole) {
  for (const char* name : {"scenario", "broker", "sweep"}) {
    const std::string path = kFormat1 + name + ".result.json";
    expect_holds(parse_tree(document_json(read_document(path)), {"now"}), parse_tree(read_text_file(path), {path, 1}));
    EXPECT_THAT(shell("linklab report -o - '" + path + "'").out, HasSubstr("<svg")) << name;
  }
}

TEST(Format1, ScenariosKeepTheirMeaning) {
  for (const std::string name : {"scenario", "broker"}) {
    const std::string stored = read_text_file(kFormat1 + name + ".result.json");
    for (const char* ending : {".yaml", ".result.json"}) {
      const std::string now =
          shell(fmt::format("linklab run '{}{}{}' --clock virtual --json", kFormat1, name, ending)).out;
      for (const char* path : {"scenario", "total.sent", "total.delivered", "total.dropped"})
        EXPECT_EQ(json_at(now, path), json_at(stored, path)) << name;
      EXPECT_TRUE(
          is_near(std::stod(json_at(now, "total.delay.measured")), std::stod(json_at(stored, "total.delay.measured"))));
    }
  }
}

// The page's blocks of shell commands, as one script. The tests have built the program, and cannot run themselves.
void expect_commands_work(const std::string& page, size_t min_count) {
  const bool may_enclose = shell("linklab shell -- true").status == 0;
  std::string script =
      "set -e -o pipefail\ntrap 'kill $(jobs -p) 2>&- || true' EXIT\ntools/linklab() { linklab \"$@\"; }\n";
  size_t commands = 0;
  bool is_inside = false;
  for (const std::string& line : split(read_text_file(LINKLAB_ROOT "/" + page), '\n')) {
    if (line.starts_with("```")) is_inside = line == "```sh";
    if (!is_inside || line == "```sh" || line.starts_with("tools/test") ||
        (!may_enclose && line.find("linklab shell") != std::string::npos))
      continue;
    script += line + "\n";
    commands += line.find("linklab ") != std::string::npos ? 1 : 0;
  }
  EXPECT_GE(commands, min_count);
  const Outcome ran = shell(script);
  EXPECT_EQ(ran.status, 0) << ran.err;
}

TEST(Manual, EveryCommandOfTheReadmeWorks) { expect_commands_work("README.md", 5); }
TEST(Manual, EveryCommandOfTheTourWorks) { expect_commands_work("docs/tour.md", 10); }

TEST(Manual, EveryLinkLeadsToAFile) {
  const Outcome broken = shell(
      "cd '" LINKLAB_ROOT
      "'; for page in README.md docs/*.md; do grep -oP '\\]\\(\\K[^)#]+' $page | "
      "while read -r link; do test -e \"$(dirname $page)/$link\" && echo ok || echo $page $link; done; done | sort -u");
  EXPECT_EQ(broken.out, "ok\n");
}

TEST(Manual, TheManPageAndTheCompletionKnowTheOptions) {
  const Outcome man = shell("linklab manual | LC_ALL=C.UTF-8 MANWIDTH=200 man --warnings -l -");
  EXPECT_EQ(man.err, "");
  EXPECT_THAT(man.out, AllOf(HasSubstr("linklab sweep"), HasSubstr("--vary PATH=VALUES"), HasSubstr("'delay 20ms'")));
  const auto complete = [](const std::string& words) {
    return shell("source <(linklab manual --bash); COMP_WORDS=(linklab " + words +
                 "); COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _linklab; echo ${COMPREPLY[*]}")
        .out;
  };
  EXPECT_EQ(complete("sw"), "sweep\n");
  EXPECT_EQ(complete("proxy --li"), "--listen\n");
  EXPECT_EQ(complete("run multi"), "multiplexing\n");
  EXPECT_EQ(complete("run mm1 --clock v"), "virtual\n");
}

TEST(JsonSchema, TakesEveryScenarioAndRefusesMistakes) {
  const TempFolder folder;
  const std::string validate = "/usr/bin/jsonschema schema.json ";
  const Outcome all = shell("linklab schema --json > schema.json; for file in '" LINKLAB_ROOT
                            "'/{scenarios,tests/fixtures/format1}/*.yaml; do "
                            "linklab predict \"$file\" --json | sed -n 's/^  \"scenario\": \\(.*\\),$/\\1/p' > "
                            "$(basename \"$file\").json; done; " +
                                validate + "$(printf -- '-i %s ' *.yaml.json)",
                            folder);
  EXPECT_EQ(all.status, 0) << all.err;
  for (const char* mistake :
       {R"({"sendres": []})", R"({"links": [{"name": "a", "access": "cdma"}]})", R"({"senders": [{"name": "a"}]})"}) {
    folder.write("wrong.json", mistake);
    EXPECT_EQ(shell(validate + "-i wrong.json", folder).status, 1) << mistake;
  }
}

TEST(Package, HoldsAllThatARunNeeds) {
  if (kIsSanitized) GTEST_SKIP() << "a sanitized program is not packaged";
  const TempFolder folder;
  const Outcome made =
      shell("cpack --config '" LINKLAB_BUILD
            "/CPackConfig.cmake' -B . >&2 && dpkg-deb -x *.deb root && dpkg-deb -f *.deb Depends && find root",
            folder);
  ASSERT_EQ(made.status, 0) << made.err;
  for (const char* part : {"libprotobuf", "libyaml-cpp", "libpcap", "man1/linklab.1.gz", "completions/linklab",
                           "scenario.schema.json", "docs/tour.md"})
    EXPECT_THAT(made.out, HasSubstr(part));
  EXPECT_THAT(shell("root/usr/bin/linklab --version && root/usr/bin/linklab run mm1 --duration 100ms", folder).out,
              AllOf(testing::ContainsRegex("^linklab [0-9]+\\.[0-9]+\\.[0-9]+\n"), HasSubstr("Verdict")));
}

}  // namespace
}  // namespace linklab

#include "support/support.h"

namespace linklab {
namespace {

TEST(Packaging, JsonSchemaAcceptsScenariosAndRejectsMistakes) {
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

TEST(Packaging, DebianPackageIsComplete) {
  if (kIsSanitized) GTEST_SKIP() << "a sanitized program is not packaged";
  const TempFolder folder;
  const Outcome made =
      shell("cpack --config '" LINKLAB_BUILD
            "/CPackConfig.cmake' -B . >&2 && dpkg-deb -x *.deb root && dpkg-deb -f *.deb Depends && find root",
            folder);
  ASSERT_EQ(made.status, 0) << made.err;
  for (const char* part : {"libprotobuf", "libyaml-cpp", "libpcap", "zlib1g", "libzstd1", "man1/linklab.1.gz",
                           "completions/linklab", "scenario.schema.json", "docs/tour.md"})
    EXPECT_THAT(made.out, HasSubstr(part));
  EXPECT_THAT(shell("root/usr/bin/linklab --version && root/usr/bin/linklab run mm1 --duration 100ms", folder).out,
              AllOf(testing::ContainsRegex("^linklab [0-9]+\\.[0-9]+\\.[0-9]+\n"), HasSubstr("Verdict")));
}

// The root holds nothing but the tarball, glibc and /proc.
TEST(Packaging, TheTarballRunsInARootThatHasOnlyGlibc) {
  if (kIsSanitized || shell("unshare -rmpf true").status != 0) GTEST_SKIP() << "it needs a plain build, and namespaces";
  const Outcome ran = shell("set -e; mkdir -p root/proc; tar -C root --strip-components 1 -xf \"$('" LINKLAB_ROOT
                            "/tools/make-tarball' '" LINKLAB_PROGRAM R"sh(' .)"
cp -L --parents $(ldd root/bin/linklab | grep -oE '/\S*/(ld-linux\S*|lib(c|m|dl|rt|pthread)\.so\S*)') root
unshare -rmpf --mount-proc=root/proc chroot root /bin/linklab run mm1 --processes --packets 100 --json)sh");
  ASSERT_EQ(ran.status, 0) << ran.err;
  EXPECT_EQ(json_at(ran.out, "total.delivered"), "100");
}

}  // namespace
}  // namespace linklab

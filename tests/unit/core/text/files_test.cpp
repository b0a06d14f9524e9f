#include "core/text/files.h"
#include "support/support.h"

namespace linklab {
namespace {

TEST(Files, CommonEncodingsDecodeToTheSameText) {
  using namespace std::string_literals;
  for (const std::string& bytes :
       {"5\u00b5\n"s, "\ufeff5\u00b5\r\n"s, "5\xb5\r"s, "\xff\xfe\x35\0\xb5\0\n\0"s, "\0\x35\0\xb5\0\n"s}) {
    EXPECT_EQ(decode_text(bytes, "file"), "5\u00b5\n");
  }
  EXPECT_THROW(decode_text("PK\3\4\0\0\1"s, "file"), InputError);
}

TEST(Files, AreWrittenAtomically) {
  const TempFolder folder;
  folder.write("kept", "old");
  OutputFile(folder.path("kept")).write("abandoned");
  EXPECT_EQ(folder.read("kept"), "old");
  OutputFile file(folder.path("kept"));
  file.write("new");
  EXPECT_EQ(folder.read("kept"), "old");
  file.commit();
  EXPECT_EQ(folder.read("kept"), "new");
  EXPECT_THAT(folder.names(), ElementsAre("kept"));
}

}  // namespace
}  // namespace linklab

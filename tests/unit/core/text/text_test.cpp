#include "core/text/text.h"
#include "support/support.h"

namespace linklab {
namespace {

TEST(Text, EscapesUserText) {
  EXPECT_EQ(csv_field("plain"), "plain");
  EXPECT_EQ(csv_field("a,\"b\""), R"("a,""b""")");
  EXPECT_EQ(csv_field("=1+1"), "\"'=1+1\"");
  EXPECT_EQ(printable("a\x1b[2J\u009b"), "a\\x1b[2J\\x9b");
  EXPECT_EQ(json_string("a\"\\\n"), R"("a\"\\\u000a")");
}

TEST(Text, FormatsNumbers) {
  EXPECT_EQ(format_count(1234567, "packet"), "1,234,567 packets");
  EXPECT_EQ(format_time(Seconds(0.0034657)), "3.47 ms");
  EXPECT_EQ(format_time(Seconds(0.00099999)), "1 ms");
  EXPECT_EQ(format_number(-12345.6), "-12,346");
}

}  // namespace
}  // namespace linklab

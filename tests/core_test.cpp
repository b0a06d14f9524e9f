#include <cmath>
#include <map>
#include <numbers>

#include "core/containers/deadline_tree.h"
#include "core/containers/timed_queue.h"
#include "core/random/distribution.h"
#include "core/text/files.h"
#include "core/text/text.h"
#include "support.h"

namespace linklab {
namespace {

struct KnownLaw {
  Distribution distribution;
  double mean;
  double second_moment;
};

std::vector<KnownLaw> known_laws() {
  return {{Distribution::constant(3), 3, 9},
          {Distribution::exponential(2), 2, 8},
          {Distribution::uniform(1, 4), 2.5, 7},
          {Distribution::exponential(2).shifted(1), 3, 13},
          {Distribution::erlang(2, 4), 2, 5},
          {Distribution::hyperexponential({{0.8, 0.5}, {0.2, 3}}), 1, 4},
          {Distribution::normal(0, 1), std::sqrt(2 / std::numbers::pi), 1},
          {Distribution::normal(1, 1), 1.2875999709, 2.2875999709},
          {Distribution::lognormal(2, 1), 2, 5},
          {Distribution::pareto(6, 6), 6, 37.5},
          {Distribution::discrete({{0.25, 1}, {0.75, 5}}), 4, 19}};
}

TEST(Distributions, HaveTheirTextbookMoments) {
  for (const auto& [distribution, mean, second_moment] : known_laws()) {
    EXPECT_TRUE(is_near(distribution.mean(), mean));
    EXPECT_TRUE(is_near(distribution.moment(2), second_moment));
    EXPECT_TRUE(is_near(distribution.scaled(3).moment(2), 9 * second_moment));
  }
  EXPECT_TRUE(std::isinf(Distribution::pareto(1, 2).moment(2)));
}

TEST(Distributions, DrawWhatTheyDescribe) {
  constexpr int kDraws = 300'000;
  for (const auto& [distribution, mean, second_moment] : known_laws()) {
    Random random(1, "test", "draws");
    const double mark = 1.1 * mean;
    std::array<double, 4> sums{};
    for (int i = 0; i < kDraws; ++i) {
      const double x = distribution.draw(random);
      ASSERT_TRUE(x >= distribution.min() && x <= distribution.max());
      sums = {sums[0] + x, sums[1] + x * x, sums[2] + (x > mark), sums[3] + std::max(x - mark, 0.0)};
    }
    EXPECT_TRUE(is_near(sums[0] / kDraws, mean, 0.01));
    EXPECT_TRUE(is_near(sums[1] / kDraws, second_moment, 0.03));
    EXPECT_NEAR(sums[2] / kDraws, distribution.survival(mark), 0.004);
    EXPECT_TRUE(is_near(sums[3] / kDraws, distribution.excess(mark), 0.02));
  }
}

TEST(RandomStreams, ExponentialIsRightFarIntoItsTail) {
  constexpr int kDraws = 10'000'000;
  Random random(2, "test", "tail");
  std::array<double, 12> counts{};
  for (int i = 0; i < kDraws; ++i) ++counts[std::min<size_t>(static_cast<size_t>(random.exponential()), 11)];
  for (int k = 0; k < 11; ++k) {
    const double expected = kDraws * (std::exp(-k) - std::exp(-k - 1));
    EXPECT_NEAR(counts[k], expected, 4 * std::sqrt(expected)) << k;
  }
}

TEST(RandomStreams, DependOnSeedNodeAndPurpose) {
  const uint64_t first = Random(1, "ab", "c").bits();
  EXPECT_EQ(Random(1, "ab", "c").bits(), first);
  for (Random other : {Random(2, "ab", "c"), Random(1, "a", "bc"), Random(1, "ab", "d")})
    EXPECT_NE(other.bits(), first);
}

TEST(Units, RoundingKeepsTheRateOfTinySpans) {
  TimeRounder round;
  Time sum{};
  for (int i = 0; i < 10'000; ++i) sum += round(Seconds(5.12e-9));
  EXPECT_EQ(sum, Time(51'200));
}

TEST(AgendaTree, MatchesASearchOfAllEntries) {
  Random random(1, "test", "agenda");
  DeadlineTree deadlines(37);
  std::vector<Time> times(37, kNever);
  for (int i = 0; i < 5000; ++i) {
    const size_t entry = random.below(times.size());
    deadlines.set(entry, times[entry] = Time(random.below(50)));
    ASSERT_EQ(deadlines.earliest_entry(), static_cast<size_t>(std::ranges::min_element(times) - times.begin()));
  }
}

TEST(TimedQueues, MatchAnOrderedMap) {
  Random random(1, "test", "timed queue");
  TimedQueue<int> queue;
  std::multimap<Time, int> expected;
  Time now{};
  for (int i = 0; i < 50'000; ++i) {
    if (expected.empty() || random.chance(i < 25'000 ? 0.6 : 0.4)) {
      const Time due = now + Time(random.bits() >> (20 + random.below(44)));
      queue.push(due, i);
      expected.emplace(due, i);
    } else {
      ASSERT_EQ(now = queue.next_due(), expected.begin()->first);
      ASSERT_EQ(queue.pop(), expected.extract(expected.begin()).mapped());
    }
  }
}

TEST(Text, UsersTextStaysText) {
  EXPECT_EQ(csv_field("plain"), "plain");
  EXPECT_EQ(csv_field("a,\"b\""), R"("a,""b""")");
  EXPECT_EQ(csv_field("=1+1"), "\"'=1+1\"");
  EXPECT_EQ(printable("a\x1b[2J\u009b"), "a\\x1b[2J\\x9b");
  EXPECT_EQ(json_string("a\"\\\n"), R"("a\"\\\u000a")");
}

TEST(Text, NumbersReadWell) {
  EXPECT_EQ(format_count(1234567, "packet"), "1,234,567 packets");
  EXPECT_EQ(format_time(Seconds(0.0034657)), "3.47 ms");
  EXPECT_EQ(format_time(Seconds(0.00099999)), "1 ms");
  EXPECT_EQ(format_number(-12345.6), "-12,346");
}

TEST(Files, AnyUsualEncodingGivesTheSameText) {
  using namespace std::string_literals;
  for (const std::string& bytes :
       {"5\u00b5\n"s, "\ufeff5\u00b5\r\n"s, "5\xb5\r"s, "\xff\xfe\x35\0\xb5\0\n\0"s, "\0\x35\0\xb5\0\n"s}) {
    EXPECT_EQ(decode_text(bytes, "file"), "5\u00b5\n");
  }
  EXPECT_THROW(decode_text("PK\3\4\0\0\1"s, "file"), InputError);
}

TEST(Files, AppearWholeOrNotAtAll) {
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

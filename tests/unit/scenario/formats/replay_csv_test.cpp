#include <fmt/chrono.h>

#include "support/data_file_fixture.h"

namespace linklab {
namespace {

using ReplayCsv = DataFileTest;

const TimesAndSizes kTwoPackets = {{0, 1500}, {1'250'000'001, 60}};

TEST_F(ReplayCsv, DatesAndTimesOfDayAreRead) {
  const std::vector<std::pair<std::string, std::string>> forms = {
      {"2024-02-29 23:59:59.5", "2024-03-01 00:00:00.750000001"},
      {"2023-12-31 23:59:59,5", "2024-01-01 00:00:00,750000001"},
      {"2024/366 23:59:59.5", "2025/001 00:00:00.750000001"},
      {"23:59:59.5", "00:00:00.750000001"},
      {"Feb 28, 2023 23:59:59.500000000 CET", "Mar  1, 2023 00:00:00.750000001 CET"},
      {"2024-10-27T02:59:59.5+02:00", "2024-10-27T02:00:00.750000001+0100"},
      {"2024-03-05T12:00:00Z", "2024-03-05T07:00:01.250000001-05:00"},
      {"31.03.2024 23:59:59,5", "01.04.2024 00:00:00,750000001"},
      {"3/15/2024 23:59:59.5", "3/16/2024 0:00:00.750000001"},
      {"12:59:59.5 PM", "1:00:00.750000001 PM"},
      {"1970-01-01 00:00:07", "1970-01-01 00:00:08.250000001"}};
  for (const auto& [first, second] : forms) {
    const std::string rows = fmt::format("\"{}\",\"1500\"\n\"{}\",\"60\"\n", first, second);
    EXPECT_EQ(packets_in("\"Time\",\"Length\"\n" + rows), kTwoPackets) << rows;
    EXPECT_EQ(packets_in(rows), kTwoPackets) << rows;
  }
  EXPECT_EQ(packets_in("Date,Time,Length\n2024-03-05,10:00:00,1\n2024-03-07,10:00:01,2\n"),
            (TimesAndSizes{{0, 1}, {172'801'000'000'000, 2}}));
}

TEST_F(ReplayCsv, RandomDatesGiveTheGapsThatTheCLibraryGives) {
  Random random(1, "test", "dates");
  for (int round = 0; round < 200; ++round) {
    const std::time_t first = random.below(2'000'000'000);
    const std::time_t gap = random.below(100'000'000);
    const std::string form =
        pick(random, {"{:%F %T}", "{:%Y/%j %T}", "{:%b %e, %Y %T} UTC", "{:%d.%m.%Y %I:%M:%S %p}"});
    const auto row = [&](std::time_t at) { return fmt::format(fmt::runtime(form), fmt::gmtime(at)) + "\t60\n"; };
    EXPECT_EQ(packets_in(row(first + gap) + row(first)).back().first, gap * 1'000'000'000) << row(first);
  }
}

TEST_F(ReplayCsv, DoubtfulDatesAreRefused) {
  EXPECT_THAT(replay_refusal("time,size\n03/05/2024 10:00:00,60\n"), HasSubstr(":2: '03/05/2024 10:00:00' is not"));
  EXPECT_THAT(replay_refusal("time,size\n2023-02-29 10:00:00,60\n"), HasSubstr("not a valid time"));
  EXPECT_THAT(replay_refusal("time,size\n10:30,60\n"), HasSubstr("include the seconds"));
  EXPECT_THAT(replay_refusal("time,size\n10:00:00 CET,60\n10:00:01 CEST,60\n"), HasSubstr("time zone"));
  EXPECT_THAT(replay_refusal("time,size\n10:00:00,60\n5,60\n"), HasSubstr(":3: the column mixes"));
}

TEST_F(ReplayCsv, AQuotedCellMayHoldLineBreaks) {
  const std::string text = "time,note,size\n0,\"a\n1,x,7\n\"\"b\"\"\",1500\n1.250000001,\"c;\nd; e\",60\n";
  EXPECT_EQ(packets_in(text), kTwoPackets);
  EXPECT_THAT(replay_refusal(text + "2,,-1\n"), HasSubstr(":7: the size"));
  EXPECT_EQ(packets_in("\"time\n(ms)\",size\n0,1500\n1250.000001,60\n"), kTwoPackets);
  EXPECT_EQ(packets_in("\"A title with a stray quote\ntime,size,note\n0,1500,\"a\"\n1.250000001,60,5\" disk\n"),
            kTwoPackets);
}

TEST_F(ReplayCsv, SummaryRowsAtTheEndAreLeftOutAndNamed) {
  for (const std::string footer :
       {"Total,1560\n", "\nSum:,1560\nAverage,780\n", ",1560\n", "Made by hand; 2 packets\n"}) {
    const std::string text = "time,size\n0,1500\n1.250000001,60\n" + footer;
    EXPECT_EQ(packets_in(text), kTwoPackets) << footer;
    EXPECT_THAT(load(one_link(replay(text), "")).notices, testing::Contains(HasSubstr("the table ends before line")));
  }
  EXPECT_EQ(packets_in("id;time;size\n1;0;1500\n2;1,250000001;60\nTotal;1,25;1560\nEnd of report\n"), kTwoPackets);
}

TEST_F(ReplayCsv, RowsThatOnlyLookLikeSummariesAreNotLeftOut) {
  EXPECT_EQ(packets_in("sender,time,size\nmax,0,1500\nmax,1.250000001,60\n"), kTwoPackets);
  EXPECT_EQ(packets_in("sender,time,size\na,0,1\nmax,1,1\nb,2,1\n").size(), 3);
  EXPECT_THAT(replay_refusal("time,size\n0,60\nTotal,60\n1,60\n"), HasSubstr(":3: the time is 'Total'"));
  EXPECT_THAT(replay_refusal("time,size\n0,60\n1,60\nNA,60\n"), HasSubstr(":4: the time is 'NA'"));
  EXPECT_THAT(replay_refusal("time,size\n0,60\n1,60\n,60\n"), HasSubstr(":4: the time"));
}

TEST_F(ReplayCsv, ATableOfRatesIsNotTakenForPackets) {
  for (const std::string heading : {"Mbit/s", "throughput", "rate (kbps)", "bytes/s", "bits_per_second", "Mbps"})
    EXPECT_THAT(replay_refusal("time," + heading + "\n0,4\n1,5\n"), HasSubstr(":1: '" + heading + "' names a rate"));
  EXPECT_THAT(replay_refusal("time,size\ns,Mbit/s\n0,4\n"), HasSubstr(":2: "));
  for (const std::string text : {"0,4\n1,5\n", "0,94.2\n1,93.8\n", "a,b\n0,4\n1,5\n"})
    EXPECT_THAT(load(one_link(replay(text), "")).warnings, ElementsAre(HasSubstr("may hold rates"))) << text;
  EXPECT_THAT(load(one_link(replay("time,size\n0,4\n1,5\n"), "")).warnings, testing::IsEmpty());
  EXPECT_EQ(packets_in("time/s,bytes/s,bytes\n0,9,1500\n1.250000001,9,60\n"), kTwoPackets);
  EXPECT_EQ(packets_in("time,size (MB)\n0,2\n"), (TimesAndSizes{{0, 2e6}}));
}

TEST_F(ReplayCsv, TheRowsOfNumbersDecideTheSeparator) {
  EXPECT_EQ(packets_in("time,size,info\n0,1500,a\n1.250000001,60,b; c\n"), kTwoPackets);
}

}  // namespace
}  // namespace linklab

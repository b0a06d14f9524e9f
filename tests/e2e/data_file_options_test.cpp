#include "core/text/text.h"
#include "support/data_file_fixture.h"
#include "support/support.h"

namespace linklab {
namespace {

using DataFileOptions = DataFileTest;

TEST_F(DataFileOptions, PathsAreRelativeToTheScenarioAndSavedAsAbsolute) {
  std::filesystem::create_directory(folder_.path("in"));
  folder_.write("in/s.yaml", one_link("arrivals: {replay: p.csv}", "trace: t.up"));
  folder_.write("in/p.csv", "0,100\n");
  folder_.write("in/t.up", "3\n");
  folder_.write("t.up", "5\n");
  const auto delay = [&](const std::string& line) {
    return json_at(shell(line + " --clock virtual --json", folder_).out, "total.delay.measured");
  };
  EXPECT_EQ(delay("linklab run in/s.yaml --out saved"), "0.003");
  EXPECT_EQ(delay("cd / && linklab run " + folder_.path("saved/result.json")), "0.003");
  EXPECT_EQ(delay("linklab run in/s.yaml --set line.trace=t.up"), "0.005");

  const std::string sweep = "linklab sweep in/s.yaml --set line.trace=t.up --vary seed=1,2 --out swept --json";
  EXPECT_THAT(json_at(shell(sweep, folder_).out, "scenario.links.0.trace"), testing::StartsWith("/"));
  folder_.write("t.up", "6\n");
  EXPECT_THAT(shell(sweep, folder_).err, HasSubstr("different scenario"));
}

TEST_F(DataFileOptions, TsharkReadsThePcap) {
  folder_.write("s.yaml", one_link(replay("0,0\n0.5,101\n1.5,70000\n") + ", count: 2", "propagation: 1ns"));
  folder_.write("coded.yaml", one_link("arrivals: 1ms, size: {uniform: [0B, 200B]}, crc: CRC-32", ""));
  const Outcome read = shell(
      "linklab run s.yaml --clock virtual --pcap a.pcap >/dev/null && "
      "linklab run coded.yaml --clock virtual --packets 2000 --pcap b.pcap >/dev/null && "
      "(cat a.pcap; tail -c +25 b.pcap) | tshark -r - -o ip.check_checksum:TRUE -o udp.check_checksum:TRUE -T fields "
      "-E separator=, -e frame.time_epoch -e ip.src -e udp.length -e ip.checksum.status -e udp.checksum.status "
      "-e _ws.malformed",
      folder_);
  const std::vector<std::string> rows = split(trim(read.out), '\n');
  ASSERT_EQ(rows.size(), 2006) << read.err;
  EXPECT_EQ(rows[0], "0.000000001,10.0.0.1,8,1,1,");
  EXPECT_EQ(rows[3], "0.500000001,10.0.0.2,109,1,1,");
  EXPECT_EQ(rows[4], "1.500000001,10.0.0.1,65515,1,1,");
  EXPECT_THAT(rows, testing::Each(testing::EndsWith(",1,1,")));
}

}  // namespace
}  // namespace linklab

#include <fmt/format.h>

#include <algorithm>
#include <deque>

#include "capture_files.h"
#include "core/text/text.h"
#include "experiment/record/pcap_writer.h"
#include "scenario/formats/data_files.h"
#include "support.h"

namespace linklab {
namespace {

using TimesAndSizes = std::vector<std::pair<int64_t, double>>;

class Traces : public testing::Test {
 protected:
  // Each file has a name of its own, since two writes may fall within one tick of the file system's clock.
  std::string file(const std::string& content) { return folder_.write("file" + std::to_string(++files_), content); }
  std::string replay(const std::string& content) { return "arrivals: {replay: " + file(content) + "}"; }
  std::string trace(const std::string& content) { return "trace: " + file(content); }

  // In microseconds, by sequence; -1 for a packet that is dropped.
  static std::vector<int64_t> deliveries(const std::string& sender, const std::string& link) {
    const TracedRun run = run_traced(load(one_link(sender, link), {"packets=1e6"}));
    std::vector<int64_t> times(run.rows.size());
    for (const TraceRow& row : run.rows) times.at(row.sequence) = row.due < 0 ? -1 : row.due / 1000;
    return times;
  }

  TimesAndSizes packets_in(const std::string& content) {
    TimesAndSizes packets;
    for (const auto& [at, size] : open_replay(file(content), {})->packets)
      packets.emplace_back(at.count(), in_bytes(size));
    return packets;
  }

  std::string replay_refusal(const std::string& content) { return refusal(one_link(replay(content), "")); }
  std::string trace_refusal(const std::string& content, const std::string& keys = "") {
    return refusal(one_link("arrivals: 1ms", trace(content) + ", " + keys));
  }

  TempFolder folder_;
  int files_ = 0;
};

std::string pcapng_of_every_kind() {
  const CaptureBytes little;
  const CaptureBytes big{true};
  return little.section() + little.interface(1) + little.interface(101, little.resolution(9) + little.offset(100)) +
         little.simple_packet(50) + little.enhanced_packet(0, 100'000'000, 60) + little.block(0xbad, "skip") +
         little.enhanced_packet(1, 7, 70) + little.simple_packet(80) + big.section() +
         big.interface(1, big.resolution(0x82)) + big.obsolete_packet(0, 401, 9000);
}

TEST_F(Traces, SmallPacketsShareAChanceAndLargeOnesSpanSeveral) {
  // The chances are at 2, 2, 5, 7, 7, 10, 12, 12, 15 ms.
  const std::string packets = "0,1000\n0,1000\n0,1000\n0,1\n0.006,0\n0.008,4000\n0.0121,100\n86400.0001,1\n";
  EXPECT_THAT(deliveries(replay(packets), trace("2\n2\n5\n")),
              ElementsAre(2000, 2000, 2000, 5000, 7000, 12000, 15000, 86'400'002'000));
  EXPECT_THAT(deliveries(replay("0.001,1500\n0.001,1500\n0.001,1500\n"), trace("0\r\n\r\n1\r\n")),
              ElementsAre(2000, 2000, 3000));
}

TEST_F(Traces, LinkKeepsItsOtherKeys) {
  const std::string burst = replay("0,1500\n0,1500\n0,1500\n");
  const std::string link = trace("1");
  EXPECT_THAT(deliveries(burst, link + ", buffer: 1, propagation: 10ms"), ElementsAre(11000, 12000, -1));
  EXPECT_THAT(deliveries(burst, link + ", discipline: lifo"), ElementsAre(1000, 3000, 2000));
  EXPECT_THAT(deliveries(burst, link + ", netem: delay 5ms limit 1"), ElementsAre(6000, -1, -1));
  EXPECT_THAT(deliveries(burst, link + ", loss: 100%"), ElementsAre(-1, -1, -1));
  const auto codel = simulate(one_link("arrivals: 0.9ms, size: 1500B", link + ", discipline: codel"), {"duration=2s"});
  EXPECT_GT(codel.total().dropped().aqm(), 0);
}

TEST_F(Traces, LinkMatchesAWalkThroughEveryChance) {
  Random random(1, "traces", "link");
  for (int round = 0; round < 40; ++round) {
    std::vector<int64_t> chances(1 + random.below(6));
    int64_t period = 0;
    std::string lines;
    for (int64_t& chance : chances) {
      chance = period += 1000 * (random.below(3) + (&chance == &chances.back() && period == 0 ? 1 : 0));
      lines += fmt::format("{}\n", chance / 1000);
    }
    std::deque<std::pair<int64_t, int64_t>> waiting;
    std::string rows;
    for (int64_t micros = 0; waiting.size() < 30; micros += 500 * random.below(8)) {
      waiting.emplace_back(micros, 250 * random.below(16));
      rows += fmt::format("{}us,{}\n", micros, waiting.back().second);
    }
    std::vector<int64_t> expected;
    for (size_t i = 0; !waiting.empty(); ++i) {
      const int64_t now = chances[i % chances.size()] + period * static_cast<int64_t>(i / chances.size());
      for (int64_t left = 1500; !waiting.empty() && waiting.front().first < now; waiting.pop_front()) {
        left -= waiting.front().second;
        waiting.front().second = -left;
        if (left < 0) break;
        expected.push_back(now);
      }
    }
    EXPECT_EQ(deliveries(replay(rows), trace(lines)), expected) << lines << rows;
  }
}

TEST_F(Traces, TheoryKnowsOnlyTheMeanRate) {
  const std::string text = one_link("arrivals: {poisson: 1/s}, size: {exponential: 900B}", trace("0\n0\n1\n4\n"));
  EXPECT_THAT(load(text, {"load=0.5"}).notices, ElementsAre(HasSubstr("12 Mbit/s")));
  const auto run = simulate(text, {"load=0.5", "duration=4s"});
  EXPECT_EQ(run.verdict(), "no_model");
  EXPECT_THAT(run.links(0).note(), HasSubstr("12 Mbit/s"));
  EXPECT_TRUE(is_near(run.total().throughput().measured(), 6e6 / 7200, 0.1));
  EXPECT_TRUE(run.links(0).littles_law().holds());
  EXPECT_TRUE(run.links(0).utilization_law().holds());
  EXPECT_EQ(foretell(text, {"load=1.1"}).verdict(), "unstable");
  EXPECT_NE(foretell(text, {"load=1.1", "line.buffer=10"}).verdict(), "unstable");
}

TEST_F(Traces, LinkRefusesWhatMakesNoSense) {
  EXPECT_THAT(trace_refusal("0\n0\n"), HasSubstr("every time in the trace is zero"));
  EXPECT_THAT(trace_refusal("\n"), HasSubstr("empty"));
  EXPECT_THAT(trace_refusal("5\n\n4\n"), HasSubstr(":3: the time goes back from 5 to 4 ms"));
  EXPECT_THAT(trace_refusal("1\n2.5\n"), HasSubstr(":2: '2.5' is not a whole number"));
  EXPECT_THAT(trace_refusal("1700000000000"), HasSubstr("limit"));
  EXPECT_THAT(trace_refusal("1", "servers: 2"), HasSubstr("one server"));
  EXPECT_THAT(trace_refusal("1", "access: tdm"), HasSubstr("steady speed"));
  EXPECT_THAT(trace_refusal("1", "discipline: processor_sharing"), HasSubstr("interrupts"));
  EXPECT_THAT(trace_refusal("1", "netem: rate 1mbit"), HasSubstr("both set the speed"));
  EXPECT_THAT(refusal(one_link("arrivals: 1ms", "trace: absent.up")), HasSubstr("absent.up cannot be read"));
}

TEST_F(Traces, PcapIsReadAtTheLengthOnTheWire) {
  for (const CaptureBytes order : {CaptureBytes{false}, CaptureBytes{true}}) {
    const std::string packets = order.pcap_packet(0x8000'0000, 5, 1514) + order.pcap_packet(0x7fff'ffff, 2, 60);
    EXPECT_EQ(packets_in(order.pcap_header(false) + packets), (TimesAndSizes{{0, 60}, {1'000'003'000, 1514}}));
    EXPECT_EQ(packets_in(order.pcap_header(true) + packets), (TimesAndSizes{{0, 60}, {1'000'000'003, 1514}}));
    const Scenario cut = load(one_link(replay(order.pcap_header(true) + packets.substr(0, 30)), ""));
    EXPECT_THAT(cut.warnings, ElementsAre(HasSubstr("cut off")));
    EXPECT_THAT(replay_refusal(order.pcap_header(true)), HasSubstr("no packets"));
  }
}

TEST_F(Traces, PcapngIsReadAcrossInterfacesAndSections) {
  const std::string whole = pcapng_of_every_kind();
  EXPECT_EQ(packets_in(whole), (TimesAndSizes{{0, 50}, {0, 60}, {7, 70}, {7, 80}, {250'000'000, 9000}}));
  EXPECT_EQ(packets_in(whole.substr(0, whole.size() - 1)).size(), 4);
  const CaptureBytes little;
  EXPECT_THAT(replay_refusal(little.section() + little.enhanced_packet(0, 0, 60)),
              HasSubstr("at byte 28: a packet is from interface 0"));
}

TEST_F(Traces, CsvIsReadAsPeopleSaveIt) {
  const std::string utf16(
      "\xff\xfe"
      "2\0,\0"
      "6\0"
      "0\0\n\0.\0"
      "5\0,\0"
      "1\0"
      "5\0"
      "0\0"
      "0\0",
      26);
  for (const std::string& text : std::vector<std::string>{
           "0.5,1500\n2,60", "```\ntime;size\n[ms];-\n500;1500\n2000;60\n```\n",
           "\ufefftime,size\r\n\r\n2,60\r\n0.5,1500\r\n,\r\n", utf16,
           "Messung 3, M\xe4rz\nZeit;Gr\366\337e\n0,5;1500\n2;60\n", "500ms\t1.5kB\n2 s\t480bit\n", "0.5  1500\n2 60\n",
           "# size_bits,Time (ms)\n12000,500\n480,2000\n",
           ("sender,station,sequence,size,born,due,arrived,outcome\na,0,1,60.000000,2.0,,,loss\na,0,0,1500,0.5,3,3,"
            "delivered\n"),
           "\"No.\",\"Time\",\"Length\",\"Info\"\n\"1\",\"0,5\",\"1500\",\"a, b\"\n\"2\",\"2\",\"60\",\"c; d\"\n"}) {
    EXPECT_EQ(packets_in(text), (TimesAndSizes{{500'000'000, 1500}, {2'000'000'000, 60}})) << text;
  }
  EXPECT_EQ(packets_in("1700000000.25,1\n1700000001.5,2\n"), (TimesAndSizes{{0, 1}, {1'250'000'000, 2}}));
}

TEST_F(Traces, CsvThatIsAmbiguousOrWrongNamesTheLine) {
  EXPECT_THAT(replay_refusal("0,5,1500\n"), HasSubstr(":1: the row has 3 cells"));
  EXPECT_THAT(replay_refusal("0;60\n1;1.500\n"), HasSubstr(":2: '1.500' is ambiguous"));
  EXPECT_THAT(replay_refusal("O.5,60\n1,60\n"), HasSubstr(":1: the time is 'O.5'"));
  EXPECT_THAT(replay_refusal("time,size\n1,-60\n"), HasSubstr(":2: the size is '-60', which is negative"));
  EXPECT_THAT(replay_refusal("1,60\n2\n"), HasSubstr(":2: the row lacks"));
  EXPECT_THAT(replay_refusal("1,60\n#DIV/0!,60\n"), HasSubstr(":2: the time is '#DIV/0!'"));
  EXPECT_THAT(replay_refusal("gap,size\n1,60\n"), HasSubstr("gaps between packets"));
  EXPECT_THAT(replay_refusal("1700000000000,60\n"), HasSubstr("give its unit"));
}

TEST_F(Traces, DamagedFilesAreReadOrRefused) {
  const CaptureBytes order;
  const std::vector<std::string> originals = {
      "1\n1\n20\n300\n", "time (ms);size\n0,5;100\n1e3;\"2kB\"\n", pcapng_of_every_kind(),
      order.pcap_header(false) + order.pcap_packet(1, 2, 60) + order.pcap_packet(3, 4, 70)};
  Random random(1, "traces", "damage");
  int refused = 0;
  constexpr int kRounds = 800;
  for (int round = 0; round < kRounds; ++round) {
    std::string content = originals[round % 4];
    for (uint32_t i = random.below(3); i < 3; ++i)
      content[random.below(content.size())] =
          static_cast<char>(random.chance(0.5) ? random.bits() : '0' + random.below(10));
    if (random.chance(0.3)) content.resize(random.below(content.size()));
    try {
      if (round % 4 == 0) {
        const auto read = open_delivery_trace(file(content), {});
        EXPECT_TRUE(std::ranges::is_sorted(read->chances) && read->period() > Time());
      } else {
        const TimesAndSizes packets = packets_in(content);
        EXPECT_TRUE(std::ranges::is_sorted(packets, {}, &TimesAndSizes::value_type::first) && packets.at(0).first >= 0);
      }
    } catch (const InputError&) {
      ++refused;
    }
  }
  EXPECT_THAT(refused, AllOf(testing::Gt(0), testing::Lt(kRounds)));
}

TEST_F(Traces, ReplayFollowsStartCountLoadAndCodes) {
  const std::string sender = replay("0,100\n1,300\n2,200\n");
  EXPECT_THAT(deliveries(sender + ", start: 1ms, count: 2", ""),
              ElementsAre(1000, 1000, 1'001'000, 1'001'000, 2'001'000, 2'001'000));
  EXPECT_THAT(deliveries(sender + ", crc: CRC-32", "bandwidth: 8Mbit/s"), ElementsAre(104, 1'000'304, 2'000'204));
  EXPECT_THAT(deliveries(sender + ", arq: {protocol: stop_and_wait}", "bandwidth: 8Mbit/s"),
              ElementsAre(100, 1'000'300, 2'000'200));
  // 200 B take 200 µs, so half load is a packet every 400 µs.
  EXPECT_EQ(run_traced(load(one_link(sender, "bandwidth: 8Mbit/s"), {"load=50%"})).rows.back().born, 800'000);
}

TEST_F(Traces, RunEndsWhenTheReplayIsUsedUp) {
  const std::string text = one_link(replay("0,100\n1,300\n200,200\n"), "bandwidth: 1Mbit/s");
  for (const std::string length : {"packets=1000", "precision=1%"}) {
    const auto run = simulate(text, {length});
    EXPECT_TRUE(run.complete());
    EXPECT_EQ(run.total().delivered(), 3);
    EXPECT_TRUE(is_near(run.total().delay().measured(), 1.6e-3));
  }
  EXPECT_EQ(simulate(text, {"packets=2"}).total().sent(), 2);
  EXPECT_THAT(load(text).warnings, ElementsAre(HasSubstr("cuts the replay short")));
  EXPECT_THAT(load(text, {"duration=201s"}).warnings, ElementsAre());
}

TEST_F(Traces, BothClocksAgree) {
  const std::string link = trace("0\n1\n1\n7\n");
  expect_clocks_agree(one_link("arrivals: {poisson: 900/s}, size: {exponential: 900B}", link + ", buffer: 5"),
                      {"duration=100ms"});
  expect_clocks_agree(one_link(replay("0,0\n0,4000\n0.02,60\n") + ", count: 3, crc: CRC-32", link), {"packets=100"});
}

TEST_F(Traces, PathsAreRelativeToTheScenarioAndSavedWhole) {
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

TEST_F(Traces, TsharkReadsThePcap) {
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

TEST_F(Traces, PcapHoldsTheBytesOfRealPrograms) {
  const Scenario scenario = load(one_link("arrivals: real", ""));
  Packet packet;
  packet.payload = "hello";
  packet.size = bytes(5);
  for (const bool is_ip : {false, true}) {
    PcapWriter writer(folder_.path("real.pcap"), scenario, is_ip);
    writer.settled(packet, Time(1), std::nullopt);
    writer.settled(packet, Time(2), DropReason::kLoss);
    writer.commit();
    EXPECT_EQ(folder_.read("real.pcap").substr(24 + 16 + (is_ip ? 0 : 28)), "hello");
  }
}

}  // namespace
}  // namespace linklab

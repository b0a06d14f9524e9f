#include "support/capture_files.h"
#include "support/data_file_fixture.h"
#include "support/support.h"

namespace linklab {
namespace {

using DataFiles = DataFileTest;

TEST_F(DataFiles, InvalidTracesAreRejected) {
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

TEST_F(DataFiles, PcapGivesTheOriginalLength) {
  for (const CaptureBytes order : {CaptureBytes{false}, CaptureBytes{true}}) {
    const std::string packets = order.pcap_packet(0x8000'0000, 5, 1514) + order.pcap_packet(0x7fff'ffff, 2, 60);
    EXPECT_EQ(packets_in(order.pcap_header(false) + packets), (TimesAndSizes{{0, 60}, {1'000'003'000, 1514}}));
    EXPECT_EQ(packets_in(order.pcap_header(true) + packets), (TimesAndSizes{{0, 60}, {1'000'000'003, 1514}}));
    const Scenario cut = load(one_link(replay(order.pcap_header(true) + packets.substr(0, 30)), ""));
    EXPECT_THAT(cut.warnings, ElementsAre(HasSubstr("cut off")));
    EXPECT_THAT(replay_refusal(order.pcap_header(true)), HasSubstr("no packets"));
  }
}

TEST_F(DataFiles, PcapngIsReadAcrossInterfacesAndSections) {
  const std::string whole = pcapng_of_every_kind();
  EXPECT_EQ(packets_in(whole), (TimesAndSizes{{0, 50}, {0, 60}, {7, 70}, {7, 80}, {250'000'000, 9000}}));
  EXPECT_EQ(packets_in(whole.substr(0, whole.size() - 1)).size(), 4);
  const CaptureBytes little;
  EXPECT_THAT(replay_refusal(little.section() + little.enhanced_packet(0, 0, 60)),
              HasSubstr("at byte 28: a packet is from interface 0"));
}

TEST_F(DataFiles, PseudoHeadersDoNotCount) {
  const CaptureBytes little;
  // Linux's two cooked forms, which `tcpdump -i any` writes, BSD's loopback, and Ethernet.
  for (const auto& [link_type, size] : {std::pair{113, 84.0}, {276, 80}, {0, 96}, {1, 100}}) {
    const std::string pcap = little.pcap_header(false).substr(0, 20) + little.number(link_type, 4);
    EXPECT_EQ(packets_in(pcap + little.pcap_packet(1, 0, 100)), (TimesAndSizes{{0, size}}));
    EXPECT_EQ(packets_in(little.section() + little.interface(link_type) + little.enhanced_packet(0, 5, 100) +
                         little.simple_packet(100)),
              (TimesAndSizes{{0, size}, {0, size}}));
  }
  // A radiotap header gives its own length in its third and fourth bytes, here "ta", which is 24,948.
  EXPECT_EQ(packets_in(little.section() + little.interface(127) + little.enhanced_packet(0, 5, 25'000)),
            (TimesAndSizes{{0, 52}}));
}

TEST_F(DataFiles, CommonCsvDialectsAreRead) {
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

TEST_F(DataFiles, CsvErrorsNameTheLine) {
  EXPECT_THAT(replay_refusal("0,5,1500\n"), HasSubstr(":1: the row has 3 cells"));
  EXPECT_THAT(replay_refusal("0;60\n1;1.500\n"), HasSubstr(":2: '1.500' is ambiguous"));
  EXPECT_THAT(replay_refusal("O.5,60\n1,60\n"), HasSubstr(":1: the time is 'O.5'"));
  EXPECT_THAT(replay_refusal("time,size\n1,-60\n"), HasSubstr(":2: the size is '-60', which is negative"));
  EXPECT_THAT(replay_refusal("1,60\n2\n"), HasSubstr(":2: the row lacks"));
  EXPECT_THAT(replay_refusal("1,60\n#DIV/0!,60\n"), HasSubstr(":2: the time is '#DIV/0!'"));
  EXPECT_THAT(replay_refusal("gap,size\n1,60\n"), HasSubstr("gaps between packets"));
  EXPECT_THAT(replay_refusal("1700000000000,60\n"), HasSubstr("give its unit"));
}

}  // namespace
}  // namespace linklab

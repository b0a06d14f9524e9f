#include <fmt/format.h>

#include "support/data_file_fixture.h"

namespace linklab {
namespace {

// The files are compressed by the gzip and zstd programs, and are large enough to be read in several pieces.
class CompressedInput : public DataFileTest {
 protected:
  static constexpr uint32_t kPackets = 20'000;

  void SetUp() override {
    const CaptureBytes order;
    std::string pcap = order.pcap_header(false);
    std::string pcapng = order.section() + order.interface(1);
    std::string csv;
    Random random(1, "test", "sizes");
    for (uint32_t i = 0; i < kPackets; ++i) {
      const uint32_t size = 60 + random.below(1400);
      pcap += order.pcap_packet(i, 0, size);
      pcapng += order.enhanced_packet(0, uint64_t{i} * 1'000'000, size);
      csv += fmt::format("{},{}\n", i, size);
      expected_.emplace_back(int64_t{i} * 1'000'000'000, size);
    }
    for (const auto& [name, content] : {std::pair{"pcap", pcap}, {"pcapng", pcapng}, {"csv", csv}})
      folder_.write(name, content);
  }

  std::string output_of(const std::string& line) {
    EXPECT_EQ(shell("(" + line + ") > packed", folder_).status, 0) << line;
    return folder_.read("packed");
  }

  TimesAndSizes expected_;
};

TEST_F(CompressedInput, GivesTheSamePackets) {
  for (const char* name : {"pcap", "pcapng", "csv"}) {
    for (const char* line :
         {"gzip < {0}", "zstd -q < {0}", "gzip < {0}; head -c 99 /dev/zero",
          "head -c 3 {0} | gzip; tail -c +4 {0} | gzip", "head -c 70001 {0} | zstd -q; tail -c +70002 {0} | zstd -q"})
      EXPECT_TRUE(packets_in(output_of(fmt::format(fmt::runtime(line), name))) == expected_) << line << " " << name;
  }
  EXPECT_EQ(open_trace(file(output_of("seq 1 50000 | zstd -q")), {})->deliveries()->opportunities.size(), 50'000);
}

TEST_F(CompressedInput, IsNeverCutOffOrDamagedInSilence) {
  Random random(1, "test", "damage");
  for (const std::string line : {"gzip < pcap", "zstd -q < pcap", "gzip < pcapng", "zstd -q < pcapng", "gzip < csv"}) {
    const std::string whole = output_of(line);
    for (int round = 0; round < 12; ++round) {
      std::string content = whole;
      if (round % 2 == 0) content.resize(round == 0 ? whole.size() - 1 : 4 + random.below(whole.size() - 4));
      if (round % 2 == 1) content[20 + random.below(whole.size() - 20)] ^= 0x10;
      try {
        EXPECT_TRUE(open_replay(file(content), {})->is_cut_off || packets_in(content) == expected_) << line << round;
      } catch (const InputError& error) {
        EXPECT_THAT(error.what(), HasSubstr("file" + std::to_string(files_)));
      }
    }
  }
  EXPECT_THAT(replay_refusal(output_of("gzip < csv | head -c 9000")), HasSubstr("cut off"));
  EXPECT_THAT(replay_refusal(output_of("gzip < pcap | head -c -8; printf 12345678")), HasSubstr("gzip data cannot"));
  EXPECT_THAT(replay_refusal("BZh91AY"), HasSubstr("<(bzip2 -dc FILE)"));
}

TEST_F(CompressedInput, MayComeThroughAPipeThatAllRunsOfASweepShare) {
  folder_.write("s.yaml", one_link("arrivals: 1s", "bandwidth: 1Mbit/s"));
  const Outcome swept = shell(
      "linklab sweep s.yaml --vary line.propagation=1ms,2ms,3ms --packets 1e6 --json "
      "--set source.arrivals.replay=<(gzip < pcap) --set line.trace=<(seq 1 9)",
      folder_);
  EXPECT_EQ(json_at(swept.out, "runs.2.total.delivered"), "20000") << swept.err;
  EXPECT_THAT(json_at(swept.out, "scenario.links.0.trace"), testing::StartsWith("/dev/fd/"));
  const std::string run = "linklab run s.yaml --clock virtual --packets 1e6 --json --set source.arrivals.replay=";
  EXPECT_EQ(json_at(shell("cat pcapng | " + run + "/dev/stdin", folder_).out, "total.sent"), "20000");
  EXPECT_THAT(shell(run + "/dev/zero", folder_).err, HasSubstr("neither a plain file nor a pipe"));
}

}  // namespace
}  // namespace linklab

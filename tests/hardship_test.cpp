#include <fmt/format.h>

#include "core/text/text.h"
#include "support.h"

namespace linklab {
namespace {

// The sanitizers need terabytes of addresses, and several times as long.
std::string under_caps(const std::string& command) {
  return (kIsSanitized ? "ulimit -t 100; " : "ulimit -t 10 -v 1000000; ") + command;
}

std::string repeated(const std::string& pattern, int times) {
  std::string text;
  for (int i = 0; i < times; ++i) text += fmt::format(fmt::runtime(pattern), i, i + 1);
  return text;
}

TEST(Limits, PastOneTheRefusalIsQuickAndClear) {
  const std::string sound = one_link("arrivals: 1ms", "");
  const std::vector<std::pair<std::string, std::string>> files = {
      {std::string(17 << 20, '#'), "limit of 16 MiB"},
      {"name: " + std::string(100'000, '['), "deeper than the limit of 32"},
      {"a0: &a0 [x, x]\n" + repeated("a{1}: &a{1} [*a{0}, *a{0}, *a{0}, *a{0}, *a{0}, *a{0}, *a{0}, *a{0}]\n", 25),
       "every alias in full"},
      {"senders: [{name: s, arrivals: 1s, to: r0}]\nreceivers:\n" + repeated("- name: r{0}\n", 10'000),
       "limit of 10,000"},
      {"receivers: [{name: r}]\nsenders:\n" + repeated("- {{name: s{0}, arrivals: 1h, count: 1000000, to: r}}\n", 3),
       "limit of 2,000,000"},
      {one_link("arrivals: {poisson: 2e9/s}", ""), "limit"},
      {sound + "\nduration: 1000000h", "limit"},
      {sound + "\npackets: 1e13", "limit"},
      {sound + "\nseed: 1\nseed: 2", "given twice"},
      {sound + "\nseed: 18446744073709551616", "whole number"},
      {sound + "\nload: .nan", "not a number"},
      {sound + "\nduration: -1s", "negative"},
      {sound + "\nduration: 1e999s", "out of range"}};
  const TempFolder folder;
  for (const auto& [text, cause] : files) {
    folder.write("big.yaml", text);
    const Outcome ran = shell(under_caps("linklab run big.yaml"), folder);
    EXPECT_EQ(ran.status, 2) << cause;
    EXPECT_THAT(ran.err, AllOf(HasSubstr("big.yaml"), HasSubstr(cause)));
  }
  const Outcome sweep = shell(under_caps("linklab sweep mm1 --vary seed=1:40000:1 --vary packets=1:40000:1"));
  EXPECT_EQ(sweep.status, 2);
  EXPECT_THAT(sweep.err, HasSubstr("limit is 50,000"));
}

TEST(Limits, AQueueWithoutEndStopsTheRunAndKeepsItsResult) {
  const Outcome ran = shell(under_caps("linklab run mm1 --clock virtual --set load=100 --duration 1000h"));
  EXPECT_EQ(ran.status, 0);
  EXPECT_THAT(ran.out, AllOf(HasSubstr("unstable"), HasSubstr("1,00")));
}

TEST(Limits, PacketsThatMultiplyWithinAnInstantEndTheRun) {
  const Outcome ran =
      shell(under_caps("linklab run mm1 --clock virtual --set line.bandwidth= --set line.duplicate=1 --set "
                       "'line.to={line: 99%, sink: 1%}'"));
  EXPECT_EQ(ran.status, 1);
  EXPECT_THAT(ran.err, HasSubstr("multiply without end"));
}

TEST(Hardship, NoOutputReplacesAnInputOrWhatElseIsPrinted) {
  const TempFolder folder;
  folder.write("link", "1\n");
  for (const char* outputs : {"--trace ./link", "--pcap link", "--trace same --pcap same", "--trace same --pcap ./same",
                              "--out o --trace o/results.csv"})
    EXPECT_EQ(shell(std::string("linklab run mm1 --clock virtual --set line.trace=link ") + outputs, folder).status, 2)
        << outputs;
  EXPECT_EQ(folder.read("link"), "1\n");
  shell("linklab predict mm1 --json > p.json; { echo before; linklab report p.json -o -; echo after; } > all", folder);
  EXPECT_THAT(folder.read("all"), AllOf(testing::StartsWith("before\n<"), testing::EndsWith("after\n")));
}

TEST(Limits, TheMostNodesFitUnderTheCaps) {
  if (kIsSanitized) GTEST_SKIP() << "this is about time and memory";
  const TempFolder folder;
  folder.write("wide.yaml", "packets: 20000\nreceivers: [{name: r}]\nsenders:\n" +
                                repeated("- {{name: s{0}, arrivals: {{poisson: 1/s}}, to: l{0}}}\n", 4999) +
                                "links:\n" + repeated("- {{name: l{0}, service: 1ms, to: r}}\n", 4999));
  const Outcome ran = shell("ulimit -t 60 -v 2000000; linklab run wide.yaml --clock virtual", folder);
  EXPECT_THAT(ran.out, HasSubstr("20,000 delivered")) << ran.err;
}

// The draft of a trace grows once the run is under way.
const std::string kUntilRunning =
    " --trace t.csv & until [ -n \"$(find . -name '*.part' -size +0)\" ]; do sleep 0.01; done; ";

TEST(Hardship, ARunThatIsStoppedAndContinuedKeepsItsModelAndOwnsUp) {
  const std::string run = "linklab run mm1 --packets 2000 --json";
  const std::string stopped = shell(run + kUntilRunning + "kill -STOP $!; sleep 0.5; kill -CONT $!; wait $!").out;
  EXPECT_EQ(json_at(stopped, "total.delivered"), "2000");
  EXPECT_EQ(json_at(stopped, "total.model_delay.measured"),
            json_at(shell(run + " --clock virtual").out, "total.model_delay.measured"));
  EXPECT_EQ(json_at(stopped, "verdict"), "distorted");
}

TEST(Hardship, SigtermKeepsEveryOutput) {
  const TempFolder folder;
  const Outcome ran =
      shell("linklab run mm1 --duration 1h --json --out saved" + kUntilRunning + "kill $!; wait $!", folder);
  EXPECT_EQ(ran.status, 130);
  EXPECT_EQ(folder.read("saved/result.json"), ran.out);
  EXPECT_THAT(folder.read("t.csv"), HasSubstr("delivered"));
}

TEST(Hardship, TooFewDescriptorsGiveAResultOrAClearError) {
  if (kIsSanitized) GTEST_SKIP() << "the sanitizers need descriptors of their own";
  for (const char* command : {"run mm1 --packets 5 --out a --trace t.csv", "proxy --listen 0 --to 1 --duration 1ms",
                              "sweep mm1 --vary packets=5,6 --out b"}) {
    int refused = 0;
    for (int max = 4; max <= 20; ++max) {
      const Outcome ran = shell(fmt::format("exec 3>&- 4>&- 5>&-; ulimit -n {}; linklab {}", max, command));
      if (ran.status == 0) continue;
      ++refused;
      EXPECT_EQ(ran.status, 1) << command << " with " << max;
      EXPECT_THAT(ran.err, HasSubstr("ulimit -n")) << command << " with " << max;
    }
    EXPECT_LT(refused, 14) << command;
  }
}

TEST(Hardship, AClosedPipeOrAFullOutputCostsNoFile) {
  const TempFolder folder;
  const Outcome closed =
      shell("mkfifo p; (exec 9<p) & exec 8>p; wait; linklab run mm1 --clock virtual --out a >&8", folder);
  EXPECT_EQ(closed.status, 1);
  EXPECT_THAT(closed.err, Not(HasSubstr("error")));
  const Outcome full = shell("linklab run mm1 --clock virtual --out b >/dev/full", folder);
  EXPECT_EQ(full.status, 1);
  EXPECT_THAT(full.err, HasSubstr("No space left"));
  EXPECT_EQ(folder.read("a/result.json"), folder.read("b/result.json"));
  EXPECT_EQ(json_at(folder.read("a/result.json"), "complete"), "true");
}

TEST(Hardship, ASweepGoesOnAfterAFullDisk) {
  const TempFolder folder;
  const std::string sweep = "linklab sweep mm1 --vary load=0.1:0.9:0.1 --json";
  folder.write(
      "twice",
      "mkdir disk; mount -t tmpfs -o size=9000K none disk || exit 99\nhead -c 8900K /dev/zero > disk/ballast\n" +
          sweep +
          " --out disk/o >/dev/null; echo $? >&2\n"
          "rm disk/ballast; " +
          sweep + " --out disk/o");
  const Outcome ran = shell("unshare -rm true || exit 99; unshare -rm bash twice", folder);
  if (ran.status == 99) GTEST_SKIP() << "this host denies user namespaces";
  EXPECT_THAT(ran.err,
              AllOf(HasSubstr("Free some space, and run the command again.\n1\n"), HasSubstr("already saved")));
  EXPECT_EQ(ran.out, shell(sweep).out);
}

TEST(Typing, OptionsAndFilesAsPeopleTypeThemGiveTheSameResult) {
  const TempFolder folder;
  const auto total = [&](const std::string& words) {
    return json_at(shell("linklab " + words + " --json", folder).out, "total");
  };
  EXPECT_EQ(
      total("run mm1 --clock Virtual --packets 2e3 --set 'line.Propagation=80\u00a0μs' --set 'source.size=250 bytes'"),
      total("run mm1 --clock virtual --packets 2_000 --set line.propagation=80us --set source.size=250B"));
  folder.write("pasted.yaml",
               "```yaml\r\nSenders:\u00a0[{Name: source, arrivals:\u00a01 ms, to: line}]\r\nlinks: [{name: line, to: "
               "sink}]\r\nreceivers: [{name: sink}]\r\n```\r\n");
  EXPECT_EQ(json_at(total("run pasted.yaml --clock virtual"), "sent"), "10000");
  const auto chain = [&](const std::string& text) {
    return shell("linklab markov '" + folder.write("chain.csv", text) + "'").out;
  };
  const std::string clean = chain(",up,down\nup,-0.5,0.5\ndown,2,-2\n");
  EXPECT_THAT(clean, HasSubstr("0.8"));
  EXPECT_EQ(chain("Rates\n\ndown;;up;state\n0,5;;−0,5;up\n-2;;2;down\n"), clean);
}

}  // namespace
}  // namespace linklab

#include <fmt/format.h>

#include "support/support.h"

namespace linklab {
namespace {

// The sanitizers need terabytes of addresses, and several times as long.
std::string with_resource_limits(const std::string& command) {
  return (kIsSanitized ? "ulimit -t 100; " : "ulimit -t 10 -v 1000000; ") + command;
}

std::string repeated(const std::string& pattern, int times) {
  std::string text;
  for (int i = 0; i < times; ++i) text += fmt::format(fmt::runtime(pattern), i, i + 1);
  return text;
}

TEST(ResourceLimits, InputPastALimitIsRejected) {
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
    const Outcome ran = shell(with_resource_limits("linklab run big.yaml"), folder);
    EXPECT_EQ(ran.status, 2) << cause;
    EXPECT_THAT(ran.err, AllOf(HasSubstr("big.yaml"), HasSubstr(cause)));
  }
  const Outcome sweep = shell(with_resource_limits("linklab sweep mm1 --vary seed=1:40000:1 --vary packets=1:40000:1"));
  EXPECT_EQ(sweep.status, 2);
  EXPECT_THAT(sweep.err, HasSubstr("limit is 50,000"));
}

TEST(ResourceLimits, UnboundedQueueStopsTheRunWithAResult) {
  const Outcome ran = shell(with_resource_limits("linklab run mm1 --clock virtual --set load=100 --duration 1000h"));
  EXPECT_EQ(ran.status, 0);
  EXPECT_THAT(ran.out, AllOf(HasSubstr("unstable"), HasSubstr("1,00")));
}

TEST(ResourceLimits, EndlessDuplicationEndsTheRun) {
  const Outcome ran =
      shell(with_resource_limits("linklab run mm1 --clock virtual --set line.bandwidth= --set line.duplicate=1 --set "
                                 "'line.to={line: 99%, sink: 1%}'"));
  EXPECT_EQ(ran.status, 1);
  EXPECT_THAT(ran.err, HasSubstr("multiply without end"));
}

TEST(ResourceLimits, LargestNetworkFitsInTimeAndMemory) {
  if (kIsSanitized) GTEST_SKIP() << "this is about time and memory";
  const TempFolder folder;
  folder.write("wide.yaml", "packets: 20000\nreceivers: [{name: r}]\nsenders:\n" +
                                repeated("- {{name: s{0}, arrivals: {{poisson: 1/s}}, to: l{0}}}\n", 4999) +
                                "links:\n" + repeated("- {{name: l{0}, service: 1ms, to: r}}\n", 4999));
  const Outcome ran = shell("ulimit -t 60 -v 2000000; linklab run wide.yaml --clock virtual", folder);
  EXPECT_THAT(ran.out, HasSubstr("20,000 delivered")) << ran.err;
}

TEST(ResourceLimits, TooFewDescriptorsGiveAResultOrAClearError) {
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
    // A sweep needs a second descriptor only if two of its threads happen to write at once.
    EXPECT_TRUE(refused > 0 || std::string_view(command).starts_with("sweep")) << command;
    EXPECT_LT(refused, 14) << command;
  }
}

}  // namespace
}  // namespace linklab

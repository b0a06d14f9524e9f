#include "cli/recording.h"

#include "cli/common.h"
#include "experiment/record/pcap_writer.h"
#include "experiment/record/trace_writer.h"

namespace linklab {

std::vector<Parameter> Recording::parameters() {
  return {{"--trace", "FILE.csv", "Write a row for each packet"},
          {"--pcap", "FILE", "Write the delivered packets as a capture for Wireshark"}};
}

Recording::Recording(const Arguments& arguments, const Scenario& scenario, RunOptions& options,
                     bool real_packets_are_ip) {
  std::vector<std::string> taken = scenario.files;
  const auto path_of = [&](const std::string& option) {
    return taken.emplace_back(output_path(arguments, option, taken));
  };
  if (arguments.has("--trace")) recorders_.push_back(std::make_unique<TraceWriter>(path_of("--trace"), scenario));
  if (arguments.has("--pcap"))
    recorders_.push_back(std::make_unique<PcapWriter>(path_of("--pcap"), scenario, real_packets_are_ip));
  for (const auto& recorder : recorders_) options.recorders.push_back(recorder.get());
}

void Recording::commit() {
  std::vector<std::function<void()>> commits;
  for (const auto& recorder : recorders_) commits.emplace_back([&] { recorder->commit(); });
  try_each(commits);
}

}  // namespace linklab

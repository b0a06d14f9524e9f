#include <fmt/format.h>

#include <optional>

#include "core/text/text.h"
#include "scenario/formats/data_files.h"
#include "scenario/read/reader.h"

namespace linklab {
namespace {

void describe_replay(const Reader& reader, const schema::Sender& message, const SenderSpec& sender,
                     Scenario& scenario) {
  const Replay& replay = *sender.arrivals.replay;
  const std::string name = printable(sender.name);
  scenario.notices.push_back(fmt::format(
      "{}: the replay has {}, {} bytes in all, over {:.9g} s", name, format_count(replay.packets.size(), "packet"),
      format_fixed(in_bytes(replay.total_size), 0), to_seconds(replay.span()).value));
  for (const std::string& notice : replay.notices) scenario.notices.push_back(fmt::format("{}: {}", name, notice));
  for (const std::string& warning : replay.warnings) scenario.warnings.push_back(fmt::format("{}: {}", name, warning));
  if (replay.is_cut_off) {
    scenario.warnings.push_back(fmt::format("{}: {} is cut off, so only the packets before the cut are replayed", name,
                                            printable(message.arrivals().replay())));
  }
  if (reader.given(message, "size"))
    scenario.warnings.push_back(name + ": 'size' is not used, since the replayed file gives each packet's size");
}

void warn_if_cut_short(const SenderSpec& sender, Time duration, Scenario& scenario) {
  const Arrivals& arrivals = sender.arrivals;
  const auto& packets = arrivals.replay->packets;
  const Time start = to_time(sender.start.mean());
  const Time end = start + arrivals.replay_time(packets.size() - 1);
  if (end <= duration) return;
  scenario.warnings.push_back(fmt::format(
      "{}: a duration of {} cuts the replay short, since its last packet comes at {}. For all of it, use {}",
      printable(sender.name), format_time(to_seconds(duration)), format_time(to_seconds(end)),
      scenario.senders.size() == 1 ? fmt::format("--packets {}", packets.size() * sender.count)
                                   : "a longer --duration"));
}

// If every sender is a replay, the traffic comes to an end. There is then no steady state to warm up to or to estimate.
void fit_run_to_replays(const Reader& reader, const schema::Scenario& message, Scenario& scenario) {
  uint64_t packets = 0;
  for (const SenderSpec& sender : scenario.senders) {
    if (!sender.arrivals.replay) return;
    packets += sender.arrivals.replay->packets.size() * sender.count;
  }
  if (!reader.given(message, "warmup")) scenario.warm_up = Time();
  RunLength& length = scenario.length;
  if (length.duration || (length.packets && *length.packets <= packets)) return;
  length = {.packets = packets};
  scenario.notices.push_back("the run ends when the replay is used up, after " + format_count(packets, "packet"));
}

}  // namespace

std::string review_files(const Reader& reader, const schema::Scenario& message, Scenario& scenario) {
  std::optional<uint64_t> checksum;
  // Real programs run until they end.
  const bool has_duration = message.has_duration() || (scenario.length.duration && !scenario.has_real_senders());
  for (int i = 0; i < message.senders_size(); ++i) {
    const SenderSpec& sender = scenario.senders[i];
    if (!sender.arrivals.replay) continue;
    checksum = mix_checksum(checksum.value_or(0), sender.arrivals.replay->checksum);
    scenario.files.push_back(message.senders(i).arrivals().replay());
    describe_replay(reader, message.senders(i), sender, scenario);
    if (has_duration) warn_if_cut_short(sender, *scenario.length.duration, scenario);
  }
  fit_run_to_replays(reader, message, scenario);
  for (const LinkSpec& link : scenario.links) {
    if (!link.trace) continue;
    checksum = mix_checksum(checksum.value_or(0), link.trace->checksum());
    scenario.notices.push_back(fmt::format("{}: the trace has a mean rate of {}, and repeats every {}",
                                           printable(link.name), link.trace->mean_rate_text(),
                                           format_time(to_seconds(link.trace->period()))));
    if (link.trace->table() == nullptr) continue;
    for (const std::string& warning : link.trace->table()->warnings)
      scenario.warnings.push_back(printable(link.name) + ": " + warning);
  }
  for (const schema::Link& link : message.links()) {
    if (link.has_trace()) scenario.files.push_back(link.trace());
  }
  if (!checksum) return "";
  std::string text = fmt::format("{:016x}", *checksum);
  if (message.has_files_checksum() && message.files_checksum() != text)
    scenario.warnings.emplace_back("the `trace` or `replay` files differ from those that this scenario was saved with");
  return text;
}

}  // namespace linklab

#include "cli/relaying.h"

#include <fmt/format.h>

#include <spdlog/spdlog.h>
#include "cli/common.h"
#include "cli/live_control.h"
#include "cli/recording.h"
#include "core/text/files.h"
#include "core/text/text.h"
#include "scenario/load.h"

namespace linklab {

std::vector<Parameter> relay_parameters() {
  return std::vector<Parameter>{
             {"--up", "'WORDS'", "The link from client to server, in netem's words", Parameter::Count::kAny},
             {"--down", "'WORDS'", "The link from server to client", Parameter::Count::kAny},
             {"--seed", "N", "Fixes every random draw (1)"},
             {"--duration", "TIME", "End after that long"},
             {"--quiet", "", "Print no summary, and leave standard output to the client"},
             {"--check", "", "Exit with status 1 if the verdict is `distorted`"},
             out_parameter()} +
         scenario_parameters() + Recording::parameters() + LiveControl::parameters();
}

Scenario relay_scenario_from(const Arguments& arguments, const std::string& command, const std::string& file,
                             uint32_t max_clients) {
  if (arguments.has("--quiet") && arguments.has("--json")) {
    throw InputError({"--quiet and --json"}, "one prints no result, and the other prints all of it",
                     "Keep one of them. With --quiet, --out DIR saves the result.");
  }
  std::vector<Setting> settings;
  for (const std::string way : {"up", "down"}) {
    const std::string option = "--" + way;
    std::string words;
    // A comment ends with its option, and so do the words of another qdisc than netem.
    for (const std::string& part : arguments.all(option)) words += (words.empty() ? "" : "\n") + part;
    if (!trim(words).empty()) settings.push_back({way + ".netem", words, {option}});
  }
  std::ranges::copy(settings_from(arguments), std::back_inserter(settings));
  const ScenarioSource blank{{.kind = YamlNode::Kind::kMap, .location = {"linklab " + command}}, command};
  Scenario scenario =
      load_relay_scenario(file.empty() ? blank : open_scenario(file), settings, max_clients,
                          LiveControl::control_of(arguments, command == "shell" ? Control::kCommands : Control::kNone));
  warn_of(scenario);
  return scenario;
}

result::Result intended_relay(const Arguments& arguments, const Scenario& scenario) {
  result::Result intent = intended_run(scenario, {.clock = Clock::kReal});
  for (const std::string name : {"--listen", "--to", "--server", kAfterDashes}) {
    if (arguments.has(name)) intent.add_programs(name);
    const std::vector<std::string> words =
        name == kAfterDashes || !arguments.has(name) ? arguments.all(name) : std::vector{arguments.one(name)};
    for (const std::string& word : words) intent.add_programs(decode_text(word, name));
  }
  return intent;
}

bool passes_check(const Arguments& arguments, const result::Result& result) {
  if (result.verdict() != "distorted") return true;
  if (arguments.has("--quiet")) spdlog::warn("the run is distorted. {}", result.message());
  return !arguments.has("--check");
}

}  // namespace linklab

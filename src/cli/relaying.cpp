#include "cli/relaying.h"

#include <fmt/format.h>

#include <spdlog/spdlog.h>
#include <cmath>
#include "cli/common.h"
#include "cli/live_control.h"
#include "cli/presets.h"
#include "cli/recording.h"
#include "core/text/files.h"
#include "core/text/text.h"
#include "scenario/load.h"

namespace linklab {

std::vector<Parameter> relay_parameters() {
  return std::vector<Parameter>{
             {"--up", "'WORDS'", "The link from client to server, in netem's words", Parameter::Count::kAny},
             {"--down", "'WORDS'", "The link from server to client", Parameter::Count::kAny},
             {"--preset", "NAME", "A named pair of links, such as 3g. `linklab examples` lists them"},
             {"--mtu", "SIZE", "The largest IP packet on the links (1500B)"},
             {"--seed", "N", "Fixes every random draw (1)"},
             {"--duration", "TIME", "End after that long"},
             {"--quiet", "", "Print no summary, and leave standard output to the client"},
             {"--check", "", "Exit with status 1 if the verdict is `distorted`"},
             out_parameter()} +
         scenario_parameters() + Recording::parameters() + LiveControl::parameters();
}

Scenario relay_scenario_from(const Arguments& arguments, const std::string& command,
                             const RealProgramOptions& options) {
  const std::string file = arguments.one_or("SCENARIO", "");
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
    if (arguments.has("--preset"))
      std::ranges::copy(preset_settings(arguments.one("--preset"), way, words), std::back_inserter(settings));
    if (!trim(words).empty()) settings.push_back({way + ".netem", words, {option}});
  }
  std::ranges::copy(settings_from(arguments), std::back_inserter(settings));
  const ScenarioSource blank{{.kind = YamlNode::Kind::kMap, .location = {"linklab " + command}}, command};
  Scenario scenario =
      load_relay_scenario(file.empty() ? blank : open_scenario(file), settings, options,
                          LiveControl::control_of(arguments, command == "shell" ? Control::kCommands : Control::kNone));
  warn_of(scenario);
  return scenario;
}

uint32_t mtu_option(const Arguments& arguments) {
  std::string text = arguments.one_or("--mtu", "1500");
  // An MTU is always given in bytes, so the unit may be left out.
  if (!text.empty() && text.find_first_not_of("0123456789") == std::string::npos) text += "B";
  const double size = in_bytes(Bits(parse_quantity(text, Dimension::kSize, {"--mtu"}, "the MTU")));
  if (size < 576 || size > UINT16_MAX || size != std::floor(size))
    throw InputError({"--mtu"}, "the MTU must be a whole number of bytes from 576 to 65,535",
                     "Ethernet has 1500, and IPv6 needs at least 1280.");
  return static_cast<uint32_t>(size);
}

result::Result intended_relay(const Arguments& arguments, const Scenario& scenario) {
  result::Result intent = intended_run(scenario, {.clock = Clock::kReal});
  for (const std::string flag : {"--tcp", "--outside", "--root"}) {
    if (arguments.has(flag)) intent.add_programs(flag);
  }
  for (const std::string name :
       {"--listen", "--to", "--mtu", "--forward", "--on", "--from", "--server", kAfterDashes}) {
    const std::vector<std::string> words = arguments.all(name);
    const bool keeps_all = name == "--forward" || name == "--on" || name == kAfterDashes;
    for (size_t i = keeps_all || words.empty() ? 0 : words.size() - 1; i < words.size(); ++i) {
      if (name != kAfterDashes || i == 0) intent.add_programs(name);
      intent.add_programs(decode_text(words[i], name));
    }
  }
  return intent;
}

bool passes_check(const Arguments& arguments, const result::Result& result) {
  if (result.verdict() != "distorted") return true;
  if (arguments.has("--quiet")) spdlog::warn("the run is distorted. {}", result.message());
  return !arguments.has("--check");
}

}  // namespace linklab

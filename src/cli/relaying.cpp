#include "cli/relaying.h"

#include "cli/common.h"
#include "cli/recording.h"
#include "core/text.h"
#include "experiment/relay_scenario.h"

namespace linklab {

std::vector<Parameter> relay_parameters() {
  return std::vector<Parameter>{{"--up", "'WORDS'", "From client to server, one way, in netem's words"},
                                {"--down", "'WORDS'", "From server to client"},
                                {"--seed", "N", "Fixes every random draw (1)"},
                                {"--duration", "TIME", "End after that long"},
                                out_parameter()} +
         scenario_parameters() + Recording::parameters();
}

Scenario relay_scenario_from(const Arguments& arguments, const std::string& command, const std::string& file,
                             uint32_t most_clients) {
  std::vector<Setting> settings;
  for (const std::string way : {"up", "down"}) {
    const std::string option = "--" + way;
    if (!trim(arguments.one_or(option, "")).empty())
      settings.push_back({way + ".netem", arguments.one(option), {option}});
  }
  std::ranges::copy(settings_from(arguments), std::back_inserter(settings));
  const ScenarioSource blank{{.kind = Tree::Kind::kMap, .place = {"linklab " + command}}, command};
  Scenario scenario = load_relay_scenario(file.empty() ? blank : open_scenario(file), settings, most_clients);
  warn_of(scenario);
  return scenario;
}

}  // namespace linklab

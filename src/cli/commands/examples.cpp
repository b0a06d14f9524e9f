#include <fmt/format.h>

#include <algorithm>

#include "cli/command.h"
#include "cli/console.h"
#include "cli/presets.h"
#include "core/text/text.h"
#include "report/text/table.h"
#include "scenario/bundled.h"
#include "scenario/load.h"

namespace linklab {
namespace {

std::string list_examples() {
  size_t width = 0;
  for (const BundledScenario& bundled : bundled_scenarios()) width = std::max(width, bundled.name.size());
  std::string text;
  for (const BundledScenario& bundled : bundled_scenarios()) {
    const Scenario scenario = load_scenario(scenario_from_text(std::string(bundled.text), std::string(bundled.name)));
    text += wrap(fmt::format("{:{}}  {}", bundled.name, width, scenario.description), width + 2);
  }
  text +=
      "\n`linklab run NAME` runs one; `linklab examples NAME` prints it.\n\nPresets for `shell` and `proxy`, as in "
      "--preset 3g:\n";
  for (const Preset& preset : presets())
    text += wrap(fmt::format("  {:{}}  {}", preset.name, width - 2, describe_preset(preset)), width + 2);
  return text;
}

int show_examples(const Arguments& arguments) {
  if (!arguments.has("NAME")) {
    print(list_examples());
    return kDone;
  }
  const std::string& name = arguments.one("NAME");
  const BundledScenario* bundled = find_bundled(name);
  if (bundled == nullptr)
    throw InputError({in_quotes(name)}, "there is no such bundled scenario", suggest(name, bundled_names()));
  print(bundled->text);
  return kDone;
}

}  // namespace

Command examples_command() {
  return {"examples",
          "List the bundled scenarios, or print one to edit",
          {{"NAME", "", "The scenario to print"}},
          "  linklab examples\n"
          "  linklab examples mm1 > mine.yaml",
          show_examples};
}

}  // namespace linklab

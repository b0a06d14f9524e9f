#pragma once

#include <string>
#include <vector>

#include "scenario/schema/settings.h"
#include "scenario/schema/yaml_node.h"
#include "scenario/spec/scenario.h"

namespace linklab {

// A scenario that is read but not yet checked, so that it can be loaded with many settings.
struct ScenarioSource {
  YamlNode tree;
  // Its title, if it gives none.
  std::string name;
};

// A file, "-" for standard input, or the name of a bundled scenario. A saved result stands for its scenario.
ScenarioSource open_scenario(const std::string& argument);
ScenarioSource scenario_from_text(const std::string& text, const std::string& source);

Scenario load_scenario(const ScenarioSource& source, const std::vector<Setting>& settings = {});

}  // namespace linklab

#pragma once

#include <string>
#include <vector>

#include "scenario/scenario.h"
#include "scenario/settings.h"
#include "scenario/tree.h"

namespace linklab {

// A scenario that is read but not yet checked, so that it can be loaded with many settings.
struct ScenarioSource {
  Tree tree;
  // Its title, if it gives none.
  std::string name;
};

// A file, "-" for standard input, or the name of a bundled scenario. A saved result stands for its scenario.
ScenarioSource open_scenario(const std::string& argument);
ScenarioSource scenario_from_text(const std::string& text, const std::string& source);

Scenario load_scenario(const ScenarioSource& source, const std::vector<Setting>& settings = {});

}  // namespace linklab

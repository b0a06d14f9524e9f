#pragma once

#include <string>

#include "scenario/read/real_programs.h"
#include "scenario/schema/yaml_node.h"
#include "scenario/spec/scenario.h"

namespace linklab {

struct ReadOptions {
  // The title to use if the document gives none.
  std::string name;
  Control control = Control::kNone;
  const RealProgramNodes* real_programs = nullptr;
  // These are set for a document to which changes have been applied. `start` is the scenario without them. `loaded` is
  // the scenario as it was when `load` was last set, if other changes have come since.
  const Scenario* start = nullptr;
  const Scenario* loaded = nullptr;
};

// Checks the document against the schema, and reads it into a typed scenario. The document is left as results save it.
Scenario read_scenario(YamlNode& document, const ReadOptions& options);

}  // namespace linklab

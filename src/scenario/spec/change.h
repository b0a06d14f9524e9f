#pragma once

#include <optional>
#include <vector>

#include "core/units.h"
#include "scenario/schema/settings.h"

namespace linklab {

// One entry of `changes`: keys that are set at a model time, for good or for a while, and perhaps again and again.
struct Change {
  Time at{};
  std::optional<Time> length;
  std::optional<Time> period;
  std::vector<Setting> settings;
};

// Who may add changes while the scenario runs.
enum class Control {
  kNone,
  // The commands inside `shell`, through `linklab set`.
  kCommands,
  // The live page. Without a length, the run then goes on until it is stopped.
  kLivePage
};

}  // namespace linklab

#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace linklab {

// A file of scenarios/, compiled into the program.
struct BundledScenario {
  std::string_view name;
  std::string_view text;
};

std::span<const BundledScenario> bundled_scenarios();
const BundledScenario* find_bundled(std::string_view name);
std::vector<std::string> bundled_names();

}  // namespace linklab

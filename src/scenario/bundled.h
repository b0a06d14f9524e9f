#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

// Gives access to the example scenarios in scenarios/, which the build compiles into the program.
namespace linklab {

// A scenario's name and its YAML text. Both stay valid for the life of the program.
struct BundledScenario {
  std::string_view name;
  std::string_view text;
};

std::span<const BundledScenario> bundled_scenarios();
// Looks up a name, ignoring case. Returns null if there is no such scenario.
const BundledScenario* find_bundled(std::string_view name);
std::vector<std::string> bundled_names();

}  // namespace linklab

#include "scenario/bundled.h"

#include <algorithm>
#include <array>

#include "core/text/text.h"

namespace linklab {

std::span<const BundledScenario> bundled_scenarios() {
  static constexpr auto kBundled = std::to_array<BundledScenario>({
#include "bundled_scenarios.inc"
  });
  return kBundled;
}

const BundledScenario* find_bundled(std::string_view name) {
  const auto all = bundled_scenarios();
  const auto found = std::ranges::find(all, lower_case(name), &BundledScenario::name);
  return found == all.end() ? nullptr : &*found;
}

std::vector<std::string> bundled_names() {
  std::vector<std::string> names;
  for (const BundledScenario& scenario : bundled_scenarios()) names.emplace_back(scenario.name);
  return names;
}

}  // namespace linklab

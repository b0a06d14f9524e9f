#pragma once

#include <span>
#include <string_view>

#include "scenario/schema/settings.h"

namespace linklab {

// A named pair of links for `proxy` and `shell`.
struct Preset {
  std::string_view name;
  double down_megabits = 0;
  double up_megabits = 0;
  double round_trip_millis = 0;
  std::string_view source;
};

std::span<const Preset> presets();
std::string describe_preset(const Preset& preset);

// The keys that the preset gives the link `up` or `down`, apart from those that these netem words give.
std::vector<Setting> preset_settings(const std::string& name, const std::string& link, const std::string& words);

}  // namespace linklab

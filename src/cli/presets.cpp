#include "cli/presets.h"

#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <cmath>
#include <iterator>
#include <set>
#include <sstream>

#include "core/text/text.h"

namespace linklab {

std::span<const Preset> presets() {
  static constexpr std::array kPresets = {
      Preset{"3g", 1.6, 0.768, 300, "WebPageTest"},
      Preset{"lte", 12, 12, 70, "WebPageTest"},
      Preset{"dsl", 1.5, 0.384, 50, "WebPageTest"},
      Preset{"cable", 5, 1, 28, "WebPageTest"},
      Preset{"geo-satellite", 50, 10, 650, "draft-kuhn-quic-4-sat"},
      Preset{"leo-satellite", 150, 15, 50, "after Michel et al., Starlink in 2022"},
  };
  return kPresets;
}

std::string describe_preset(const Preset& preset) {
  return fmt::format("{} Mbit/s down, {} up, {} ms round trip ({})", preset.down_megabits, preset.up_megabits,
                     preset.round_trip_millis, preset.source);
}

std::vector<Setting> preset_settings(const std::string& name, const std::string& link, const std::string& words) {
  const auto preset = std::ranges::find_if(presets(), [&](const Preset& one) { return is_key(name, one.name); });
  if (preset == presets().end()) {
    std::vector<std::string> names;
    for (const Preset& one : presets()) names.emplace_back(one.name);
    throw InputError({"--preset"}, "there is no preset " + in_quotes(name), suggest(name, names));
  }
  std::istringstream text(words);
  const std::set<std::string> given{std::istream_iterator<std::string>(text), {}};
  // In tbf's words, `latency` sets the buffer, and in netem's it sets the delay.
  const bool has_latency = given.contains("latency");
  const bool is_tbf = given.contains("tbf");
  const double megabits = link == "up" ? preset->up_megabits : preset->down_megabits;
  const double bandwidth_delay_packets = std::ceil(megabits * preset->round_trip_millis * 1000 / 8 / 1500);
  std::vector<Setting> settings;
  const auto set = [&](const std::string& key, const std::string& value) {
    settings.push_back({link + "." + key, value, {"--preset"}});
  };
  if (!given.contains("rate")) set("bandwidth", fmt::format("{}Mbit/s", megabits));
  if (!given.contains("delay") && (!has_latency || is_tbf))
    set("propagation", fmt::format("{}ms", preset->round_trip_millis / 2));
  if (!given.contains("limit") && !is_tbf)
    set("buffer", fmt::format("{:.0f}", std::max(100.0, bandwidth_delay_packets)));
  return settings;
}

}  // namespace linklab

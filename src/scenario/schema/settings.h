#pragma once

#include <string>

#include <vector>
#include "scenario/schema/quantity.h"
#include "scenario/schema/yaml_node.h"

// Applies command-line overrides such as --set to a scenario's YAML before it is validated. A malformed or unknown path
// gives an InputError.
namespace linklab {

// One change to a scenario, as --set gives it.
struct Setting {
  // A top-level key, or a node's name and its keys, joined by dots.
  std::string path;
  // The new value, in YAML. An empty value removes the key.
  std::string value;
  // The option that gave the setting, for error messages.
  SourceLocation location;
};

// Parses "PATH=VALUE".
Setting parse_setting(const std::string& text, const std::string& option);

// Whether the word is that key, in any spelling.
bool is_key(std::string_view word, std::string_view key);

// Sets the key, and removes those that it excludes or leaves without meaning.
void apply_setting(YamlNode& scenario, const Setting& setting);

// Throws InputError unless the setting names a key that can change during a run.
void check_can_change(YamlNode& scenario, const Setting& setting);
// Reads a map of paths and values.
std::vector<Setting> settings_in(const YamlNode& map);

// Gives a link the keys of `overrides`, and removes those that they exclude or leave without meaning.
void override_link_keys(YamlNode& link, const YamlNode& overrides);

}  // namespace linklab

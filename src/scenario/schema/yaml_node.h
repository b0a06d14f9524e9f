#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/error.h"

namespace linklab {

// A YAML or JSON document that remembers where each value stood.
struct YamlNode {
  enum class Kind { kNothing, kValue, kList, kMap };

  Kind kind = Kind::kNothing;
  // Its key, if a map holds it.
  std::string key;
  std::string text;
  // Whether JSON takes the text without quotes.
  bool is_literal = false;
  std::vector<YamlNode> children;
  SourceLocation location;

  const YamlNode* find(std::string_view child_key) const;
  // "a list", "'5ms'": for messages.
  std::string describe() const;
};

// Lines are counted only if the place has one.
YamlNode parse_tree(const std::string& typed, const SourceLocation& location);

std::string to_json(const YamlNode& tree);

}  // namespace linklab

#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/error.h"

namespace linklab {

// A value in a YAML or JSON document, with its source location for error messages. Aliases are already expanded, and
// scalars are kept as text.
struct YamlNode {
  enum class Kind { kNothing, kValue, kList, kMap };

  Kind kind = Kind::kNothing;
  // The value's key, if its parent is a map.
  std::string key;
  std::string text;
  // Whether JSON takes the text without quotes.
  bool is_literal = false;
  std::vector<YamlNode> children;
  SourceLocation location;

  const YamlNode* find(std::string_view child_key) const;
  // Describes the value for a message, as in "a list" or "'5ms'".
  std::string describe() const;
};

// Parses a document. Line numbers are recorded only if `location` has one. Throws InputError for bad syntax, a
// duplicate key, or a document past the size limits.
YamlNode parse_tree(const std::string& typed, const SourceLocation& location);

std::string to_json(const YamlNode& tree);

}  // namespace linklab

#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/error.h"

namespace linklab {

// A YAML or JSON document that remembers where each value stood.
struct Tree {
  enum class Kind { kNothing, kValue, kList, kMap };

  Kind kind = Kind::kNothing;
  // Its key, if a map holds it.
  std::string key;
  std::string text;
  // Whether JSON takes the text without quotes.
  bool is_literal = false;
  std::vector<Tree> children;
  Place place;

  const Tree* find(std::string_view child_key) const;
  // "a list", "'5ms'": for messages.
  std::string describe() const;
};

// Lines are counted only if the place has one.
Tree parse_tree(const std::string& typed, const Place& place);

std::string to_json(const Tree& tree);

}  // namespace linklab

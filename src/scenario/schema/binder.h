#pragma once

#include <map>
#include <string>
#include <utility>

#include "scenario/schema/schema.h"
#include "scenario/schema/yaml_node.h"

namespace linklab::schema {

// Fills a message from a tree, checking each key, unit and range against the schema,
// and remembers where every value stood.
class Binder {
 public:
  // Rewrites the tree's keys and choices as the schema spells them.
  void bind(YamlNode& tree, Message& message);

  // Where a key of the message stood, or else the message itself.
  const SourceLocation& location(const Message& message, const std::string& key = "") const;
  // Whether the user wrote the key, rather than left it at its default.
  bool given(const Message& message, const std::string& key) const { return locations_.contains({&message, key}); }

 private:
  // The key that a value belongs to.
  struct Owner {
    std::string name;
    Dimension dimension = Dimension::kNumber;
  };

  void bind_message(YamlNode& tree, Message& message, const Owner& owner);
  void bind_bare(YamlNode& tree, Message& message, const Owner& owner);
  void bind_keys(YamlNode& tree, Message& message, const Owner& owner);
  void bind_entries(YamlNode& tree, Message& message, const Field& field, const Owner& owner);
  void bind_field(YamlNode& tree, Message& message, const Field& field, const Owner& owner);
  void bind_one(YamlNode& tree, Message& message, const Field& field, const Owner& owner);
  void complete(const YamlNode& tree, Message& message, const Owner& owner);
  void refuse_misfits(const Message& message) const;

  std::map<std::pair<const Message*, std::string>, SourceLocation> locations_;
};

}  // namespace linklab::schema

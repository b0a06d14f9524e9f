#pragma once

#include <map>
#include <string>
#include <utility>

#include "scenario/schema/schema.h"
#include "scenario/schema/yaml_node.h"

namespace linklab::schema {

// Fills a Protocol Buffers message from parsed YAML. It checks each key, unit and range against the schema, applies
// defaults, and throws InputError at the first mistake. It records each value's source location by the message's
// address, so the message must not move afterwards.
class Binder {
 public:
  // Also rewrites the tree's keys and choices in their canonical spelling.
  void bind(YamlNode& tree, Message& message);

  // Returns where the key was written, or where the message was if the key was not given.
  const SourceLocation& location(const Message& message, const std::string& key = "") const;
  // Whether the user wrote the key, rather than left it at its default.
  bool given(const Message& message, const std::string& key) const { return locations_.contains({&message, key}); }

 private:
  // The name and dimension of the key that a value belongs to.
  struct Owner {
    std::string name;
    Dimension dimension = Dimension::kNumber;
    bool overrides = false;
  };

  void bind_message(YamlNode& tree, Message& message, const Owner& owner);
  void bind_bare(YamlNode& tree, Message& message, const Owner& owner);
  void bind_keys(YamlNode& tree, Message& message, const Owner& owner);
  void bind_entries(YamlNode& tree, Message& message, const Field& field, const Owner& owner);
  void bind_field(YamlNode& tree, Message& message, const Field& field, const Owner& owner);
  void bind_one(YamlNode& tree, Message& message, const Field& field, const Owner& owner);
  void complete(const YamlNode& tree, Message& message, const Owner& owner);
  void reject_inapplicable_keys(const Message& message) const;

  std::map<std::pair<const Message*, std::string>, SourceLocation> locations_;
};

}  // namespace linklab::schema

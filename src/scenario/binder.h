#pragma once

#include <map>
#include <string>
#include <utility>

#include "scenario/schema.h"
#include "scenario/tree.h"

namespace linklab::schema {

// Fills a message from a tree, checking each key, unit and range against the schema,
// and remembers where every value stood.
class Binder {
 public:
  // Rewrites the tree's keys and choices as the schema spells them.
  void bind(Tree& tree, Message& message);

  // Where a key of the message stood, or else the message itself.
  const Place& place(const Message& message, const std::string& key = "") const;
  // Whether the user wrote the key, rather than left it at its default.
  bool given(const Message& message, const std::string& key) const { return places_.contains({&message, key}); }

 private:
  // The key that a value belongs to.
  struct Owner {
    std::string name;
    Dimension dimension = Dimension::kNumber;
  };

  void bind_message(Tree& tree, Message& message, const Owner& owner);
  void bind_bare(Tree& tree, Message& message, const Owner& owner);
  void bind_keys(Tree& tree, Message& message, const Owner& owner);
  void bind_entries(Tree& tree, Message& message, const Field& field, const Owner& owner);
  void bind_field(Tree& tree, Message& message, const Field& field, const Owner& owner);
  void bind_one(Tree& tree, Message& message, const Field& field, const Owner& owner);
  void complete(const Tree& tree, Message& message, const Owner& owner);
  void refuse_misfits(const Message& message) const;

  std::map<std::pair<const Message*, std::string>, Place> places_;
};

}  // namespace linklab::schema

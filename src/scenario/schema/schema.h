#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "scenario.pb.h"
#include "scenario/schema/quantity.h"

// Questions about the keys that proto/scenario.proto declares.
namespace linklab::schema {

using Field = google::protobuf::FieldDescriptor;
using Type = google::protobuf::Descriptor;
using Message = google::protobuf::Message;

const Key& key_of(const Field& field);
// The words that the key accepts. It is empty if the key takes any text.
std::vector<std::string> choices_of(const Key& key);
std::vector<const Field*> fields_of(const Type& type);
// The scenario's type, and then every type within it.
std::vector<const Type*> all_types();
// The first field that takes that form, or none.
const Field* field_with_form(const Type& type, Form form);
// The keys that a map of this type may hold, with those of a bare message field.
std::vector<std::string> keys_of(const Type& type);
// As the schema spells it: in lower case, with underscores.
std::string normal_spelling(std::string_view word);
// The type's own field for a key in any spelling, or none.
const Field* find_key(const Type& type, std::string_view key);
// The bare message field whose type takes that key, or none.
const Field* bare_field_taking(const Type& type, std::string_view key);
// Whether the type is one of several alternatives rather than a set of keys.
bool is_choice(const Type& type);
// Whether the field makes sense when the key beside it has that value.
bool fits_with(const Field& field, const std::string& key, std::string_view value);

Dimension dimension_of(const Field& field, Dimension inherited);

struct Range {
  double min = 0;
  double max = 0;
};
// What a value other than zero must lie in.
Range range_of(const Key& options, Dimension dimension);

}  // namespace linklab::schema

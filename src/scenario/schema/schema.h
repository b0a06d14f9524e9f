#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "scenario.pb.h"
#include "scenario/schema/quantity.h"

// Looks up the scenario keys that proto/scenario.proto declares, with their forms, units and ranges. Functions that
// return a pointer return null if nothing matches.
namespace linklab::schema {

using Field = google::protobuf::FieldDescriptor;
using Type = google::protobuf::Descriptor;
using Message = google::protobuf::Message;

const Key& key_of(const Field& field);
// The words that the key accepts. It is empty if the key takes any text.
std::vector<std::string> choices_of(const Key& key);
std::vector<const Field*> fields_of(const Type& type);
// Returns the Scenario type, followed by every type that it contains.
std::vector<const Type*> all_types();
// Returns the first field that has the given form.
const Field* field_with_form(const Type& type, Form form);
// The keys that a map of this type may hold, with those of a bare message field.
std::vector<std::string> keys_of(const Type& type);
// Returns the canonical spelling of a key or choice: lower case, with underscores.
std::string canonical_spelling(std::string_view word);
// Finds the type's field for a key in any spelling.
const Field* find_key(const Type& type, std::string_view key);
// Finds the BARE message field whose own type has the key.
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
// Returns the range that a nonzero value must lie in.
Range range_of(const Key& options, Dimension dimension);

}  // namespace linklab::schema

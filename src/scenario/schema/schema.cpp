#include "scenario/schema/schema.h"

#include <algorithm>
#include <array>
#include <stdexcept>

#include "core/limits.h"
#include "core/text/text.h"

namespace linklab::schema {

const Key& key_of(const Field& field) { return field.options().GetExtension(rule); }

std::vector<std::string> choices_of(const Key& key) {
  std::vector<std::string> choices(key.choice().begin(), key.choice().end());
  for (const Algorithm& algorithm : key.algorithm()) choices.push_back(algorithm.name());
  return choices;
}

std::vector<const Field*> fields_of(const Type& type) {
  std::vector<const Field*> fields(type.field_count());
  for (int i = 0; i < type.field_count(); ++i) fields[i] = type.field(i);
  return fields;
}

std::vector<const Type*> all_types() {
  std::vector<const Type*> types = {Scenario::descriptor()};
  for (size_t done = 0; done < types.size(); ++done) {
    for (const Field* field : fields_of(*types[done])) {
      const Type* inner = field->message_type();
      if (inner != nullptr && std::ranges::count(types, inner) == 0) types.push_back(inner);
    }
  }
  return types;
}

const Field* field_with_form(const Type& type, Form form) {
  for (const Field* field : fields_of(type)) {
    if (key_of(*field).form() == form) return field;
  }
  return nullptr;
}

std::vector<std::string> keys_of(const Type& type) {
  std::vector<std::string> keys;
  for (const Field* field : fields_of(type)) {
    const Form form = key_of(*field).form();
    if (form == KEYED) keys.emplace_back(field->name());
    if (form != BARE || field->message_type() == nullptr) continue;
    for (std::string& inner : keys_of(*field->message_type())) keys.push_back(std::move(inner));
  }
  return keys;
}

std::string canonical_spelling(std::string_view word) {
  std::string normal = lower_case(trim(word));
  std::ranges::replace_if(
      normal, [](char letter) { return letter == '-' || letter == ' '; }, '_');
  return normal;
}

const Field* find_key(const Type& type, std::string_view key) {
  const Field* field = type.FindFieldByName(canonical_spelling(key));
  return field != nullptr && key_of(*field).form() == KEYED ? field : nullptr;
}

const Field* bare_field_taking(const Type& type, std::string_view key) {
  for (const Field* field : fields_of(type)) {
    const Type* inner = field->message_type();
    if (key_of(*field).form() == BARE && inner != nullptr && find_key(*inner, key) != nullptr) return field;
  }
  return nullptr;
}

bool is_choice(const Type& type) {
  return &type == Dist::descriptor() ||
         (type.oneof_decl_count() == 1 && type.oneof_decl(0)->field_count() == type.field_count());
}

bool fits_with(const Field& field, const std::string& key, std::string_view value) {
  const Key& options = key_of(field);
  return options.only_if() != key || std::ranges::count(options.is(), canonical_spelling(value)) > 0;
}

Dimension dimension_of(const Field& field, Dimension inherited) {
  const Unit unit = key_of(field).unit();
  switch (unit) {
    case INHERITED:
      return inherited;
    case NUMBER:
      return Dimension::kNumber;
    case TIME:
      return Dimension::kTime;
    case RATE:
      return Dimension::kRate;
    case BANDWIDTH:
      return Dimension::kBandwidth;
    case SIZE:
      return Dimension::kSize;
    case PROBABILITY:
      return Dimension::kProbability;
  }
  throw std::logic_error("unknown unit");
}

namespace {

Range default_range(Dimension dimension) {
  constexpr Seconds kLongest = to_seconds(kLongestTime);
  switch (dimension) {
    case Dimension::kNumber:
      return {1e-12, 1e12};
    case Dimension::kTime:
      return {1e-12, kLongest.value};
    case Dimension::kRate:
      return {1 / kLongest.value, limits::kSenderRate.value};
    case Dimension::kBandwidth:
      return {1e-3, 1e15};
    case Dimension::kSize:
      return {1e-3, 8e12};
    case Dimension::kProbability:
      return {1e-100, 1};
  }
  throw std::logic_error("unknown dimension");
}

}  // namespace

Range range_of(const Key& options, Dimension dimension) {
  Range range = default_range(dimension);
  if (options.has_min()) range.min = options.min();
  if (options.has_max()) range.max = options.max();
  return range;
}

}  // namespace linklab::schema

#include "scenario/schema/reference.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <stdexcept>

#include "core/text/text.h"
#include "scenario/schema/schema.h"

namespace linklab {
namespace {

using schema::Field;
using schema::key_of;
using schema::Type;

// A type without help text is spelt out where it is used.
bool has_own_section(const Type& type) { return key_of(*type.field(0)).has_help(); }

std::string unit_name(Dimension dimension) {
  switch (dimension) {
    case Dimension::kNumber:
      return "number";
    case Dimension::kTime:
      return "time";
    case Dimension::kRate:
      return "rate";
    case Dimension::kBandwidth:
      return "bandwidth";
    case Dimension::kSize:
      return "size";
    case Dimension::kProbability:
      return "fraction";
  }
  throw std::logic_error("unknown dimension");
}

std::string key_column(const Field& field) {
  const schema::Form form = key_of(field).form();
  switch (form) {
    case schema::KEYED:
      return fmt::format("`{}`", field.name());
    case schema::BARE:
      return "(a plain value)";
    case schema::LIST:
      return "(a list)";
    case schema::MAP:
      return "(a map)";
  }
  throw std::logic_error("unknown form");
}

std::string describe_value(const Field& field) {
  const schema::Key& rule = key_of(field);
  const std::string unit = rule.has_unit() ? unit_name(schema::dimension_of(field, Dimension::kNumber)) : "";
  if (const Type* type = field.message_type()) {
    if (has_own_section(*type))
      return fmt::format("[{}](#{}){}", type->name(), lower_case(type->name()), unit.empty() ? "" : " of " + unit);
    return fmt::format("`{{{}}}`", fmt::join(schema::keys_of(*type), ", "));
  }
  std::vector<std::string> choices;
  for (const std::string& choice : schema::choices_of(rule)) choices.push_back("`" + choice + "`");
  if (!choices.empty()) return join_words(choices);
  if (field.cpp_type() == Field::CPPTYPE_BOOL) return "`true` or `false`";
  if (field.cpp_type() == Field::CPPTYPE_STRING) return "text";
  const std::string kind = field.cpp_type() == Field::CPPTYPE_UINT64 ? "whole number"
                           : unit.empty()                            ? "quantity"
                                                                     : unit;
  const bool shows_limit = rule.has_max() && (unit.empty() || unit == "number" || unit == "fraction");
  return shows_limit ? fmt::format("{} up to {}", kind, format_number(rule.max())) : kind;
}

std::string describe_field(const Field& field) {
  const schema::Key& rule = key_of(field);
  std::string value = describe_value(field);
  if (rule.form() == schema::MAP)
    value = key_of(*field.message_type()->field(1)).takes_any() ? "paths and values" : "names and probabilities";
  if (field.is_repeated() && rule.form() == schema::KEYED) value = "list of " + value;
  const std::string condition =
      rule.has_only_if() ? fmt::format(" Only with `{}`: {}.", rule.only_if(), fmt::join(rule.is(), ", ")) : "";
  const std::string default_value = rule.has_default_value() ? "`" + rule.default_value() + "`" : "";
  return fmt::format("| {} | {} | {} | {} |\n", key_column(field), value, rule.needed() ? "required" : default_value,
                     rule.help() + condition + (rule.can_change() ? " It can change during a run." : ""));
}

std::string describe_exclusions(const Type& type) {
  if (schema::is_choice(type)) return "Give exactly one of these.\n\n";
  std::string text;
  for (int i = 0; i < type.oneof_decl_count(); ++i) {
    std::vector<std::string> keys(type.oneof_decl(i)->field_count());
    for (size_t k = 0; k < keys.size(); ++k)
      keys[k] = fmt::format("`{}`", type.oneof_decl(i)->field(static_cast<int>(k))->name());
    text += join_words(keys, "and") + " exclude each other.\n\n";
  }
  return text;
}

}  // namespace

std::string reference_page() {
  std::string page =
      "# Scenario keys\n\nThis page lists every key that a scenario may contain. The first table has the top-level "
      "keys, and a link in the Value column leads to the keys of a nested value. A row marked (a plain value), (a "
      "list) or (a map) is written without a key: for example, `loss: 1%` is a plain value. A quantity inside a "
      "distribution has the unit of the key that holds the distribution.\n\n[Scenarios](scenarios.md) explains the "
      "file format and the units. `linklab schema` generates this page from `proto/scenario.proto`.\n";
  for (const Type* type : schema::all_types()) {
    if (!has_own_section(*type)) continue;
    page += fmt::format("\n## {}\n\n{}| Key | Value | Default | Meaning |\n| --- | --- | --- | --- |\n", type->name(),
                        describe_exclusions(*type));
    for (const Field* field : schema::fields_of(*type)) page += describe_field(*field);
  }
  return page;
}

}  // namespace linklab

#include "scenario/schema/settings.h"

#include <fmt/format.h>

#include <algorithm>
#include <span>

#include <fmt/ranges.h>
#include <utility>
#include "core/text/text.h"
#include "scenario/schema/schema.h"

namespace linklab {
namespace {

using schema::Field;
using schema::Type;

// A node of the YAML tree, its schema type, and the part of the path that remains to be followed.
struct PathCursor {
  YamlNode* tree = nullptr;
  const Type* type = nullptr;
  std::string rest;
};

// Rewrites `tcp: reno` as `tcp: {congestion: reno}`, so that a key can be set beside it.
void expand_plain_value(YamlNode& tree, const Type& type) {
  const Field* const bare = schema::field_with_form(type, schema::BARE);
  if (tree.kind != YamlNode::Kind::kValue || bare == nullptr || !schema::key_of(*bare).has_short_for()) return;
  YamlNode value = tree;
  value.key = schema::key_of(*bare).short_for();
  tree = {.kind = YamlNode::Kind::kMap, .key = tree.key, .children = {value}, .location = tree.location};
}

// Names may hold dots, so the longest name that starts the path wins.
PathCursor find_start(YamlNode& scenario, const Setting& setting) {
  const Type& top = *schema::Scenario::descriptor();
  PathCursor start{&scenario, &top, setting.path};
  std::vector<std::string> names;
  for (YamlNode& section : scenario.children) {
    const Field* field = schema::find_key(top, section.key);
    if (field == nullptr || !field->is_repeated()) continue;
    for (YamlNode& node : section.children) {
      if (field->message_type() != nullptr && setting.path.starts_with(node.text + "."))
        expand_plain_value(node, *field->message_type());
      for (const YamlNode& entry : node.children) {
        if (schema::canonical_spelling(entry.key) != "name") continue;
        const std::string& name = names.emplace_back(trim(entry.text));
        const size_t length = name.size() + 1;
        if (setting.path.starts_with(name + ".") && setting.path.size() - length < start.rest.size()) {
          start = {&node, field->message_type(), setting.path.substr(length)};
        }
        // Results call the second direction NAME/reverse, so that spelling works too.
        if (start.tree == &scenario && setting.path.starts_with(name + "/reverse."))
          start = {&node, field->message_type(), setting.path.substr(length)};
      }
    }
  }
  const std::string first = split(setting.path, '.').front();
  if (start.tree != &scenario || schema::find_key(top, first) != nullptr) return start;
  if (first != setting.path)
    throw InputError(setting.location, "no node is named " + in_quotes(first), suggest(first, names));
  const bool is_node = std::ranges::count(names, first) > 0;
  throw InputError(setting.location, "the scenario has no key " + in_quotes(first),
                   is_node ? fmt::format("Name one of the node's keys: {}.KEY.", printable(first))
                           : suggest(first, schema::keys_of(top)) + " A node's key is written NODE.KEY.");
}

const Field& field_for(const Type& type, const std::string& key, const Setting& setting) {
  if (const Field* field = schema::find_key(type, key)) return *field;
  if (const Field* bare = schema::bare_field_taking(type, key)) return *schema::find_key(*bare->message_type(), key);
  throw InputError(setting.location, "there is no key " + in_quotes(key) + " here",
                   suggest(key, schema::keys_of(type)));
}

void remove_conflicting_keys(YamlNode& map, const Type& type, const Field& field, const std::string& value) {
  std::erase_if(map.children, [&](const YamlNode& child) {
    const Field* other = schema::find_key(type, child.key);
    if (schema::canonical_spelling(child.key) == field.name()) return false;
    if (other != nullptr && !schema::fits_with(*other, std::string(field.name()), value)) return true;
    return schema::is_choice(type) || (other != nullptr && field.containing_oneof() != nullptr &&
                                       other->containing_oneof() == field.containing_oneof());
  });
}

YamlNode& child_of(YamlNode& map, const std::string& key, bool any_spelling, const SourceLocation& location) {
  if (map.kind != YamlNode::Kind::kMap) map = {.kind = YamlNode::Kind::kMap, .key = map.key, .location = location};
  for (YamlNode& child : map.children) {
    if ((any_spelling ? schema::canonical_spelling(child.key) : child.key) == key) return child;
  }
  return map.children.emplace_back(YamlNode{.key = key, .location = location});
}

// Returns what YAML's quotes enclose, or the whole value if it is not one quoted text.
std::string unquoted(const Setting& setting) {
  const std::string_view text = trim(setting.value);
  const bool is_quoted = text.size() >= 2 && text.front() == text.back() && (text[0] == '"' || text[0] == '\'');
  if (!is_quoted) return setting.value;
  try {
    const YamlNode value = parse_tree(std::string(text), setting.location);
    return value.kind == YamlNode::Kind::kValue ? value.text : setting.value;
  } catch (const InputError&) {
    // Free text such as `"a" and "b"` only happens to start and end with a quote.
    return setting.value;
  }
}

void set_value(YamlNode& tree, bool is_text, const Setting& setting) {
  const std::string text = unquoted(setting);
  // A whole map or list may be in quotes too, since a shell needs them and they are easily doubled.
  const bool is_collection = trim(text).starts_with('{') || trim(text).starts_with('[');
  YamlNode value = is_text ? YamlNode{.kind = YamlNode::Kind::kValue, .text = text, .location = setting.location}
                           : parse_tree(is_collection ? text : setting.value, setting.location);
  value.key = tree.key;
  tree = std::move(value);
}

// `type` is that of the value at `tree`, or of its entries if it is a list; a single value has none.
void set_below(YamlNode& tree, const Type* type, bool is_list, std::span<const std::string> steps,
               const Setting& setting) {
  const std::string& step = steps.front();
  const Field* field = nullptr;
  YamlNode* child = nullptr;
  if (is_list) {
    const uint64_t position = parse_count(step, setting.location, "the position in the list");
    if (position >= tree.children.size()) {
      throw InputError(setting.location, fmt::format("the list has no entry {}", position), "Entries count from 0.");
    }
    child = &tree.children[position];
  } else if (type == nullptr) {
    throw InputError(setting.location, "a single value has no key " + in_quotes(step), "End the path before it.");
  } else if (type == schema::Settings::descriptor()) {
    // The keys of a change are paths themselves.
    child = &child_of(tree, fmt::format("{}", fmt::join(steps, ".")), false, setting.location);
    steps = steps.first(1);
    type = nullptr;
  } else if (schema::field_with_form(*type, schema::MAP) != nullptr) {
    child = &child_of(tree, step, false, setting.location);
    type = nullptr;
  } else {
    field = &field_for(*type, step, setting);
    expand_plain_value(tree, *type);
    if (!trim(setting.value).empty()) remove_conflicting_keys(tree, *type, *field, unquoted(setting));
    child = &child_of(tree, std::string(field->name()), true, setting.location);
    type = field->message_type();
  }
  const bool repeated = field != nullptr && field->is_repeated();
  if (steps.size() > 1) {
    set_below(*child, type, repeated, steps.subspan(1), setting);
  } else if (trim(setting.value).empty()) {
    tree.children.erase(tree.children.begin() + (child - tree.children.data()));
    return;
  } else {
    set_value(*child, type == nullptr && !repeated, setting);
  }
  if (setting.location.rank > 0) child->location = setting.location;
}

}  // namespace

Setting parse_setting(const std::string& text, const std::string& option) {
  const SourceLocation location{option + " " + printable(text)};
  const size_t equals = text.find('=');
  if (equals == std::string::npos || equals == 0) {
    throw InputError(location, "this is not of the form PATH=VALUE", "Write, for instance, line.bandwidth=4Mbit/s.");
  }
  return {std::string(trim(text.substr(0, equals))), text.substr(equals + 1), location};
}

bool is_key(std::string_view word, std::string_view key) { return schema::canonical_spelling(word) == key; }

void apply_setting(YamlNode& scenario, const Setting& setting) {
  const PathCursor start = find_start(scenario, setting);
  set_below(*start.tree, start.type, false, split(start.rest, '.'), setting);
}

void check_can_change(YamlNode& scenario, const Setting& setting) {
  const PathCursor start = find_start(scenario, setting);
  const std::vector<std::string> steps = split(start.rest, '.');
  const bool is_reverse = start.type == schema::Link::descriptor() && steps.size() > 1 && is_key(steps[0], "reverse");
  const Field& field = field_for(*start.type, steps[is_reverse ? 1 : 0], setting);
  if (schema::key_of(field).can_change()) return;
  std::vector<std::string> keys;
  for (const Field* other : schema::fields_of(*start.type)) {
    if (schema::key_of(*other).can_change()) keys.emplace_back(other->name());
  }
  throw InputError(setting.location, in_quotes(setting.path) + " cannot change during a run",
                   keys.empty() || start.tree == &scenario
                       ? "Only `load`, a sender's `arrivals` and some keys of links can."
                       : fmt::format("A {} can change {}.", lower_case(start.type->name()), join_words(keys)));
}

std::vector<Setting> settings_in(const YamlNode& map) {
  std::vector<Setting> settings;
  for (const YamlNode& entry : map.children) {
    const bool is_collection = entry.kind == YamlNode::Kind::kMap || entry.kind == YamlNode::Kind::kList;
    // The value is parsed again by itself, and its line numbers would then count from 1.
    settings.push_back(
        {std::string(trim(entry.key)), is_collection ? to_json(entry) : entry.text, {entry.location.text()}});
  }
  return settings;
}

void override_link_keys(YamlNode& link, const YamlNode& overrides) {
  const Type& type = *schema::Link::descriptor();
  for (const YamlNode& entry : overrides.children)
    remove_conflicting_keys(link, type, *schema::find_key(type, entry.key), entry.text);
  for (const YamlNode& entry : overrides.children) child_of(link, entry.key, true, entry.location) = entry;
}

}  // namespace linklab

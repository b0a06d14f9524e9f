#include "scenario/schema/yaml_node.h"

#include <fmt/format.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/mark.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <charconv>
#include <map>
#include <optional>
#include <set>
#include <sstream>

#include "core/limits.h"
#include "core/text/text.h"

namespace linklab {
namespace {

// Builds the tree from parser events. yaml-cpp's own nodes would hide duplicate keys and let aliases form cycles.
class TreeBuilder final : public YAML::EventHandler {
 public:
  explicit TreeBuilder(SourceLocation origin) : origin_(std::move(origin)) {}

  SourceLocation location_of(const YAML::Mark& mark) const {
    return {origin_.source, origin_.line > 0 ? mark.line + 1 : 0};
  }
  YamlNode take() { return root_ ? std::move(*root_) : YamlNode{.location = origin_}; }

  void OnDocumentStart(const YAML::Mark& /*mark*/) override {}
  void OnDocumentEnd() override {}
  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override { add({.location = location_of(mark)}, anchor); }
  void OnScalar(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                const std::string& value) override {
    add({.kind = YamlNode::Kind::kValue, .text = value, .location = location_of(mark)}, anchor);
  }
  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto found = anchors_.find(anchor);
    if (found == anchors_.end()) {
      throw InputError(location_of(mark), "an alias refers to the value that holds it", "Write the value out.");
    }
    count_values(found->second, open_.size(), location_of(mark));
    add(found->second, YAML::NullAnchor);
  }
  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    open(YamlNode::Kind::kList, mark, anchor);
  }
  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    open(YamlNode::Kind::kMap, mark, anchor);
  }
  void OnSequenceEnd() override { close(); }
  void OnMapEnd() override { close(); }

 private:
  struct Open {
    YamlNode tree;
    YAML::anchor_t anchor = YAML::NullAnchor;
    std::optional<YamlNode> key;
    std::set<std::string> keys;
    std::vector<YamlNode> inherited;
  };

  static void check_depth(size_t depth, const SourceLocation& location) {
    if (depth <= limits::kNesting) return;
    throw InputError(location, fmt::format("values are nested deeper than the limit of {}", limits::kNesting),
                     "Check the brackets and the indentation.");
  }

  // Long text counts as several values, so that aliases cannot multiply it either.
  void count_values(const YamlNode& tree, size_t depth, const SourceLocation& location) {
    check_depth(depth, location);
    values_ += 1 + (tree.text.size() + tree.key.size()) / 64;
    if (values_ > limits::kValuesInFile) {
      throw InputError(location,
                       fmt::format("the file holds more than the limit of {} values, counting every alias in full",
                                   format_count(limits::kValuesInFile)),
                       "Use fewer aliases, or `count` for many equal senders.");
    }
    for (const YamlNode& child : tree.children) count_values(child, depth + 1, location);
  }

  void open(YamlNode::Kind kind, const YAML::Mark& mark, YAML::anchor_t anchor) {
    check_depth(open_.size() + 1, location_of(mark));
    open_.push_back({.tree = {.kind = kind, .location = location_of(mark)}, .anchor = anchor});
  }

  void close() {
    Open done = std::move(open_.back());
    open_.pop_back();
    for (YamlNode& child : done.inherited) {
      if (done.keys.insert(child.key).second) done.tree.children.push_back(std::move(child));
    }
    add(std::move(done.tree), done.anchor);
  }

  void add(YamlNode tree, YAML::anchor_t anchor) {
    count_values({.text = tree.text}, 0, tree.location);
    if (anchor != YAML::NullAnchor) {
      count_values(tree, 0, tree.location);
      anchors_[anchor] = tree;
    }
    if (open_.empty()) {
      if (!root_) {
        root_ = std::move(tree);
      } else if (tree.kind != YamlNode::Kind::kNothing) {
        throw InputError(tree.location, "a second document starts here", "Keep one document in a file.");
      }
    } else if (open_.back().tree.kind == YamlNode::Kind::kList) {
      open_.back().tree.children.push_back(std::move(tree));
    } else {
      add_to_map(open_.back(), std::move(tree));
    }
  }

  // Within braces, `{mean: 1,5ms}` is read as `mean: 1` and a key `5ms` with no value.
  static void reject_split_number(const YamlNode& before, const YamlNode& entry) {
    const auto is_decimal_digit = [](char letter) { return letter >= '0' && letter <= '9'; };
    if (entry.kind != YamlNode::Kind::kNothing || !is_decimal_digit(entry.key[0]) || before.text.empty() ||
        !is_decimal_digit(before.text.back()))
      return;
    throw InputError(entry.location,
                     fmt::format("{} is {}, which has a comma in its number", in_quotes(before.key),
                                 in_quotes(before.text + "," + entry.key)),
                     "Write a point for decimals and nothing for thousands: 1.5 or 1500.");
  }

  static void add_to_map(Open& map, YamlNode tree) {
    if (!map.key) {
      if (tree.kind != YamlNode::Kind::kValue) {
        throw InputError(tree.location, "a key must be a word, but this is " + tree.describe(), "Write `key: value`.");
      }
      if (!map.keys.insert(tree.text).second) {
        throw InputError(tree.location, in_quotes(tree.text) + " is given twice", "Keep one of them.");
      }
      map.key = std::move(tree);
      return;
    }
    tree.key = map.key->text;
    tree.location = map.key->location;
    map.key.reset();
    if (!map.tree.children.empty()) reject_split_number(map.tree.children.back(), tree);
    if (tree.key != "<<") {
      map.tree.children.push_back(std::move(tree));
      return;
    }
    for (const YamlNode& parent : tree.kind == YamlNode::Kind::kList ? tree.children : std::vector{tree}) {
      if (parent.kind != YamlNode::Kind::kMap)
        throw InputError(tree.location, "`<<` merges only maps", "Write `<<: *name`.");
      map.inherited.insert(map.inherited.end(), parent.children.begin(), parent.children.end());
    }
  }

  SourceLocation origin_;
  std::optional<YamlNode> root_;
  std::vector<Open> open_;
  std::map<YAML::anchor_t, YamlNode> anchors_;
  size_t values_ = 0;
};

// JSON spells characters above U+FFFF as two escapes, which yaml-cpp refuses.
std::string join_surrogates(std::string_view json) {
  const auto escape_at = [&](size_t at) {
    unsigned code = 0;
    if (at + 6 <= json.size() && json.substr(at, 2) == "\\u")
      std::from_chars(&json[at + 2], &json[at + 5] + 1, code, 16);
    return code;
  };
  std::string joined;
  for (size_t at = 0; at < json.size();) {
    const unsigned high = escape_at(at);
    const unsigned low = escape_at(at + 6);
    const bool is_pair = high >> 10 == 0x36 && low >> 10 == 0x37;
    const size_t length = json[at] == '\\' ? 2 : 1;
    joined += is_pair ? fmt::format("\\U{:08x}", 0x10000 + ((high & 0x3ff) << 10) + (low & 0x3ff))
                      : std::string(json.substr(at, length));
    at += is_pair ? 12 : length;
  }
  return joined;
}

// Removes what copying from a web page leaves behind: code fences, and a no-break space after a key.
std::string without_paste_artifacts(const std::string& text) {
  std::string clean;
  for (std::string line : split(text, '\n')) {
    if (line.starts_with("```")) line.clear();
    // A no-break space inside quotes may be intended.
    const size_t quote = line.find_first_of("\"'");
    for (size_t at = line.find(":\u00a0"); at < quote; at = line.find(":\u00a0", at)) line.replace(at, 3, ":  ");
    clean += line + '\n';
  }
  if (!clean.empty()) clean.pop_back();
  return clean;
}

void reject_bad_indentation(const std::string& text, const SourceLocation& location) {
  int number = 0;
  for (const std::string& line : split(text, '\n')) {
    ++number;
    const std::string_view content = trim(line);
    if (content.empty() || content.starts_with('#')) continue;
    if (line.find_first_not_of(' ') < static_cast<size_t>(content.data() - line.data())) {
      throw InputError({location.source, location.line > 0 ? number : 0},
                       "the line is indented with a tab or a no-break space", "YAML is indented with plain spaces.");
    }
  }
}

}  // namespace

const YamlNode* YamlNode::find(std::string_view child_key) const {
  const auto found = std::ranges::find(children, child_key, &YamlNode::key);
  return found == children.end() ? nullptr : &*found;
}

std::string YamlNode::describe() const {
  if (kind == Kind::kValue) return in_quotes(text);
  if (kind == Kind::kList) return "a list";
  return kind == Kind::kMap ? "a map" : "empty";
}

YamlNode parse_tree(const std::string& typed, const SourceLocation& location) {
  const std::string text = without_paste_artifacts(typed);
  const bool is_json = trim(text).starts_with('{');
  // Text of a block scalar may start with a tab, so such files are checked only once they fail.
  const bool has_blocks = text.find_first_of("|>") != std::string::npos;
  if (!is_json && !has_blocks) reject_bad_indentation(text, location);
  std::istringstream stream(is_json ? join_surrogates(text) : text);
  TreeBuilder builder(location);
  try {
    YAML::Parser parser(stream);
    // Not a loop: on a lone comma the parser finds empty documents for ever.
    if (parser.HandleNextDocument(builder)) parser.HandleNextDocument(builder);
  } catch (const YAML::Exception& error) {
    if (!is_json) reject_bad_indentation(text, location);
    throw InputError(builder.location_of(error.mark), "this is not valid YAML or JSON: " + printable(error.msg),
                     "Check the indentation, brackets and quotes here and just above; text with `: ` needs quotes.");
  }
  return builder.take();
}

std::string to_json(const YamlNode& tree) {
  if (tree.kind == YamlNode::Kind::kNothing) return "null";
  if (tree.kind == YamlNode::Kind::kValue) return tree.is_literal ? tree.text : json_string(tree.text);
  const bool is_map = tree.kind == YamlNode::Kind::kMap;
  std::string json;
  for (const YamlNode& child : tree.children) {
    if (!json.empty()) json += ", ";
    if (is_map) json += json_string(child.key) + ": ";
    json += to_json(child);
  }
  return is_map ? "{" + json + "}" : "[" + json + "]";
}

}  // namespace linklab

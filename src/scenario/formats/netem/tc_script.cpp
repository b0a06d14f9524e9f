#include "scenario/formats/netem/tc_script.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <algorithm>
#include <optional>
#include <span>
#include <sstream>

#include "core/text/text.h"
#include "scenario/formats/netem/netem.h"

namespace linklab {
namespace {

// The words of one shell command, or of one line of it.
using ShellWords = std::vector<std::string>;

bool is_among(std::string_view word, std::initializer_list<std::string_view> choices) {
  return std::ranges::find(choices, word) != choices.end();
}

// tc accepts any beginning of a command's name.
bool abbreviates(std::string_view word, std::string_view name) { return !word.empty() && name.starts_with(word); }

bool is_tc_program(std::string_view word) { return is_among(word, {"tc", "$tc", "${tc}"}) || word.ends_with("/tc"); }

bool is_qdisc_name(std::string_view word) {
  return is_among(word, {"tbf", "htb", "hfsc", "cbq",  "cake",  "codel", "fq_codel",   "fq", "pie",     "fq_pie",
                         "red", "sfq", "drr",  "prio", "pfifo", "bfifo", "pfifo_fast", "mq", "ingress", "clsact"});
}

bool is_supported(std::string_view name) { return is_among(name, {"netem", "tbf", "htb", "codel", "fq_codel", "pie"}); }

void replace_everywhere(std::string& text, std::string_view old, std::string_view with) {
  for (size_t at = 0; (at = text.find(old, at)) != std::string::npos; at += with.size())
    text.replace(at, old.size(), with);
}

// Leaves out comments and redirections. With `hash_is_prompt`, a `#` that starts a line is root's prompt.
std::vector<ShellWords> split_commands(std::string text, bool hash_is_prompt) {
  for (const std::string_view space : {"\u00a0", "\u202f", "\\\r\n", "\\\n"}) replace_everywhere(text, space, " ");
  for (const std::string_view separator : {";", "&&", "||"}) replace_everywhere(text, separator, " ; ");
  std::vector<ShellWords> commands;
  for (const std::string& line : split(text, '\n')) {
    commands.emplace_back();
    std::istringstream words(line);
    bool is_first = true;
    for (std::string word; words >> word; is_first = false) {
      if (is_first && (word == "$" || (word == "#" && hash_is_prompt))) continue;
      if (word.starts_with('#')) break;
      const size_t arrow = word.find('>');
      if (arrow != std::string::npos && is_among(word.substr(0, arrow), {"", "1", "2", "&"})) {
        if (word.ends_with('>')) words >> word;
      } else if (word == ";") {
        commands.emplace_back();
      } else {
        commands.back().push_back(word);
      }
    }
  }
  std::erase_if(commands, [](const ShellWords& command) { return command.empty(); });
  return commands;
}

class TcScriptReader {
 public:
  explicit TcScriptReader(const SourceLocation& location) : location_(location) {}

  TcScript read(const std::vector<ShellWords>& commands) {
    for (const ShellWords& command : commands) {
      rest_ = command;
      is_in_other_qdisc_ = false;
      if (!header_ && sets_nothing(command)) continue;
      if (!header_) skip_launcher();
      while (!rest_.empty()) read_word(take());
      if (header_ && header_->deletes) end_deletion();
    }
    if (header_) throw InputError(location_, "the tc command names no qdisc", "End it with netem and its options.");
    return std::move(script_);
  }

 private:
  // The part of a command before the name of its qdisc.
  struct Header {
    std::string device;
    bool deletes = false;
    bool changes = false;
    bool is_class = false;
    std::string class_id;
  };

  // `tc -s qdisc show` prints its counters on lines of their own.
  static bool sets_nothing(const ShellWords& command) {
    return (command.size() == 1 && is_among(command[0], {"true", ":"})) || is_among(command[0], {"sent", "backlog"});
  }

  std::string take() {
    if (rest_.empty()) return "";
    return std::exchange(rest_, rest_.subspan(1)).front();
  }

  // Words such as `docker exec web` only say where tc runs.
  void skip_launcher() {
    const std::span launcher(rest_.begin(), std::ranges::find_if(rest_, is_tc_program));
    const auto may_set_something = [](const std::string& word) {
      return is_netem_option(word) || is_qdisc_name(word) || word == "netem" || word.ends_with('%') ||
             (word.find_first_of("0123456789") == 0 && (word.ends_with('s') || word.ends_with("bit")));
    };
    if (launcher.empty() || launcher.size() == rest_.size() || std::ranges::any_of(launcher, may_set_something)) return;
    if (launcher.size() > 1 || launcher[0] != "sudo") {
      script_.warnings.push_back(in_quotes(fmt::format("{}", fmt::join(launcher, " "))) +
                                 " is taken as the way to start tc, and has no effect here.");
    }
    rest_ = rest_.subspan(launcher.size());
  }

  void read_word(const std::string& word) {
    const bool is_distribution =
        !script_.netem_words.empty() && abbreviates(script_.netem_words.back(), "distribution");
    if (is_qdisc_name(word) && !is_supported(word) && !is_distribution && !(header_ && header_->deletes))
      refuse_qdisc(word);
    if (!header_ && (is_tc_program(word) || (is_supported(word) && !is_distribution) ||
                     is_among(word, {"sudo", "qdisc", "class", "dev", "root"})))
      header_ = Header();
    if (header_) {
      read_header_word(word);
    } else {
      (is_in_other_qdisc_ ? script_.qdiscs.back().words : script_.netem_words).push_back(word);
    }
  }

  void read_header_word(const std::string& word) {
    if (is_supported(word)) {
      begin_qdisc(word);
    } else if (word == "classid") {
      header_->class_id = take();
    } else if (word == "dev") {
      header_->device = take();
    } else if (is_among(word, {"parent", "handle"})) {
      take();
    } else if (abbreviates(word, "delete")) {
      header_->deletes = true;
    } else if (word == "noqueue") {
      // `tc qdisc show` prints this for a device without a qdisc.
      rest_ = {};
      header_.reset();
    } else if (is_among(word, {"show", "list", "ls"})) {
      for (std::string next = take(); !next.empty(); next = take()) {
        if (next != "dev") refuse_word(next);
        take();
      }
      header_.reset();
    } else if (word == "class") {
      header_->is_class = true;
    } else if (word == "filter") {
      throw InputError(location_, "'tc filter' is not supported: every packet crosses the same qdiscs",
                       "Leave it out, and name the class as htb's `default`.");
    } else if (abbreviates(word, "change") || (abbreviates(word, "replace"))) {
      header_->changes = true;
    } else if (!is_tc_program(word) && !abbreviates(word, "qdisc") && !abbreviates(word, "add") &&
               !is_among(word, {"sudo", "root", "ingress", "-s", "-d"})) {
      refuse_word(word);
    }
  }

  void begin_qdisc(const std::string& name) {
    // `tc qdisc show` prints the handle and the device after the name.
    if (!rest_.empty() && rest_[0].find(':') != std::string::npos) header_->class_id = take();
    while (!rest_.empty() && is_among(rest_[0], {"root", "dev", "parent", "refcnt", "leaf"})) {
      const std::string word = take();
      if (word == "dev") header_->device = take();
      if (is_among(word, {"parent", "refcnt", "leaf"})) take();
    }
    const Header header = *std::exchange(header_, std::nullopt);
    if (header.deletes)
      throw InputError(location_, "this tc command removes " + name,
                       "Write `add` in place of `del`, or only the options.");
    if (header.changes && has_netem_command_ && name == "netem")
      throw InputError(location_, "a later tc command changes an earlier one", "Keep the one that should hold.");
    if (!header.device.empty() && device_.value_or(header.device) != header.device) {
      throw InputError(
          location_,
          fmt::format("the tc commands are for two devices, {} and {}", in_quotes(*device_), in_quotes(header.device)),
          "Give each link the command for its own direction.");
    }
    if (!header.device.empty()) device_ = header.device;
    if (header.is_class && name != "htb")
      throw InputError(location_, name + " has no classes", "Write `tc qdisc` in place of `tc class`.");
    is_in_other_qdisc_ = name != "netem";
    if (is_in_other_qdisc_) {
      script_.qdiscs.push_back({name, {}, header.is_class, header.class_id});
      return;
    }
    has_netem_command_ = true;
    for (TcQdisc& qdisc : script_.qdiscs) qdisc.precedes_netem = true;
  }

  // Scripts often begin by clearing the device.
  void end_deletion() {
    if (!script_.netem_words.empty() || !script_.qdiscs.empty())
      throw InputError(location_, "`tc qdisc del` removes the options before it", "Leave that command out.");
    header_.reset();
  }

  [[noreturn]] void refuse_word(const std::string& word) const {
    throw InputError(location_, in_quotes(word) + " is not understood in a tc command",
                     "Write tc qdisc add dev DEVICE root netem OPTIONS, or only the options.");
  }

  [[noreturn]] void refuse_qdisc(const std::string& name) const {
    throw InputError(location_, in_quotes(name) + " is not supported",
                     "Use netem, tbf, htb, codel, fq_codel or pie, or set the link's 'discipline'.");
  }

  const SourceLocation& location_;
  std::span<const std::string> rest_;
  std::optional<Header> header_;
  std::optional<std::string> device_;
  bool has_netem_command_ = false;
  // Until its command ends, words belong to the last of the other qdiscs.
  bool is_in_other_qdisc_ = false;
  TcScript script_;
};

}  // namespace

TcScript read_tc_script(const std::string& text, const SourceLocation& location) {
  std::vector<ShellWords> commands = split_commands(lower_case(text), false);
  if (commands.empty()) commands = split_commands(lower_case(text), true);
  return TcScriptReader(location).read(commands);
}

}  // namespace linklab

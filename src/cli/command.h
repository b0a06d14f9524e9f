#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/error.h"

namespace linklab {

enum ExitStatus { kDone = 0, kFailed = 1, kBadInput = 2, kInterrupted = 130 };

// An option ("--seed") or a positional argument ("SCENARIO"). Values stay text: commands parse them with the
// scenario's own parsers, so that both take the same spellings and give the same errors.
struct Parameter {
  enum class Count { kAtMostOne, kOne, kAny, kSome };

  std::string name;
  // What stands for an option's value in the help. An option without it is a flag.
  std::string value;
  std::string help;
  Count count = Count::kAtMostOne;
};

// The name of a parameter that takes all words after `--`, as they are.
inline constexpr const char* kAfterDashes = "--";

class Arguments {
 public:
  void set(const std::string& name, std::vector<std::string> values) { values_[name] = std::move(values); }

  bool has(const std::string& name) const { return values_.contains(name); }
  std::vector<std::string> all(const std::string& name) const {
    return has(name) ? values_.at(name) : std::vector<std::string>();
  }
  const std::string& one(const std::string& name) const { return values_.at(name).back(); }
  std::string one_or(const std::string& name, const std::string& fallback) const {
    return has(name) ? one(name) : fallback;
  }

 private:
  std::map<std::string, std::vector<std::string>> values_;
};

// Declared without CLI11, whose headers are heavy.
struct Command {
  std::string name;
  std::string summary;
  std::vector<Parameter> parameters;
  std::string examples;
  int (*run)(const Arguments&) = nullptr;
};

Command run_command();
Command predict_command();
Command compare_command();
Command sweep_command();
Command report_command();
Command proxy_command();
Command shell_command();
Command markov_command();
Command crc_command();
Command doctor_command();
Command examples_command();
Command schema_command();
Command manual_command();
std::vector<Command> all_commands();

inline constexpr const char* kProgramSummary =
    "linklab sends real UDP datagrams through emulated links and holds the delays against queueing theory.";
inline constexpr const char* kExitStatuses = "0 done, 1 failed, 2 bad input, 130 interrupted.";

// The whole program.
int run_program(int argc, const char* const* argv);

}  // namespace linklab

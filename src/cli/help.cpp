#include "cli/help.h"

#include <fmt/format.h>

#include "core/text/text.h"
#include "report/text/table.h"

namespace linklab {
namespace {

constexpr const char* kOverview = R"(Examples:
  linklab run mm1                     ten seconds of M/M/1 on real UDP datagrams
  linklab run mm1 --clock virtual --precision 1%
  linklab predict mm1 --set load=0.95
  linklab compare multiplexing --access statistical,fdm,tdm,slotted_aloha
  linklab sweep mm1 --vary load=0.1:0.9:0.1 --out curve
  linklab proxy --listen 9000 --to 9001 --up 'delay 20ms loss 1%'
  linklab examples mm1 > mine.yaml    a scenario to start from

`linklab COMMAND --help` lists a command's options.
Exit status: )";

constexpr size_t kHelpColumn = 26;

// A name and its description, which is wrapped to fit the screen beside the column of names.
std::string help_row(const std::string& name, const std::string& description) {
  const std::string head = "  " + name;
  const std::string text = wrap(std::string(kHelpColumn, ' ') + description, kHelpColumn) + "\n";
  return head.size() < kHelpColumn ? head + text.substr(head.size()) : head + "\n" + text;
}

std::string help_options() { return "\nOptions:\n" + help_row("-h,--help", "Print this help message and exit"); }

// An option's short name comes first, as in "-o,--output FILE".
std::string option_label(const Parameter& option) {
  const std::vector<std::string> names = split(option.name, ',');
  return (names.size() > 1 ? names.back() + "," : "") + names.front() +
         (option.value.empty() ? "" : " " + option.value);
}

}  // namespace

std::string program_help(const std::vector<Command>& commands) {
  std::string text = wrap(kProgramSummary) + "\n\nUsage: linklab [OPTIONS] [SUBCOMMAND]\n" + help_options() +
                     help_row("--version", "Display program version information and exit") + "\nSubcommands:\n";
  for (const Command& command : commands) text += help_row(command.name, command.summary);
  return text + "\n" + kOverview + kExitStatuses + "\n";
}

std::string command_help(const Command& command) {
  using Count = Parameter::Count;
  std::string usage = "Usage: linklab " + command.name + " [OPTIONS]";
  std::string positionals;
  std::string options = help_options();
  std::string last;
  for (const Parameter& parameter : command.parameters) {
    const bool is_required = parameter.count == Count::kOne || parameter.count == Count::kSome;
    if (parameter.name == kAfterDashes) {
      last = "\nAfter all other arguments:\n" + help_row("-- " + parameter.value, parameter.help);
    } else if (parameter.name.starts_with('-')) {
      options += help_row(option_label(parameter) + (is_required ? " REQUIRED" : ""), parameter.help);
    } else {
      const bool repeats = parameter.count == Count::kAny || parameter.count == Count::kSome;
      const std::string name = parameter.name + (repeats ? "..." : "");
      usage += is_required ? " " + name : " [" + name + "]";
      positionals += help_row(name, parameter.help);
    }
  }
  return fmt::format("{}\n{}\n{}{}{}{}{}\nExamples:\n{}\n", command.summary, usage,
                     positionals.empty() ? "" : "\nPositionals:\n", positionals, options,
                     help_row(option_label(verbose_option()), verbose_option().help), last, command.examples);
}

}  // namespace linklab

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cli/command.h"
#include "cli/console.h"
#include "core/text/text.h"
#include "core/version.h"

namespace linklab {
namespace {

// Escapes text for roff, the markup language of man pages.
std::string roff(std::string_view text) {
  std::string out = "\\&";
  for (const char letter : text) {
    if (letter == '\n') {
      out += "\n\\&";
    } else {
      out += letter == '-'    ? "\\-"
             : letter == '\\' ? "\\e"
             : letter == '\'' ? "\\(aq"
             : letter == '`'  ? "\\(ga"
                              : std::string(1, letter);
    }
  }
  return out + "\n";
}

std::string man_section(const Command& command) {
  std::string page = fmt::format(".SS linklab {}\n{}", command.name, roff(command.summary + "."));
  for (const Parameter& parameter : command.parameters) {
    const std::string names = fmt::format("{}", fmt::join(split(parameter.name, ','), ", "));
    page += ".TP\n.B " + roff(trim(names + " " + parameter.value)) + roff(parameter.help);
  }
  return page + ".PP\n.EX\n" + roff(command.examples) + ".EE\n";
}

std::string man_page() {
  std::string page = fmt::format(
      ".TH LINKLAB 1 \"\" \"linklab {}\"\n.SH NAME\nlinklab \\- network protocol performance emulator\n", version());
  page += ".SH SYNOPSIS\n.B linklab\n.I COMMAND\n.RI [ OPTION ]...\n.SH DESCRIPTION\n" + roff(kProgramSummary);
  page += roff(
      "Results go to standard output, and progress and logs to standard error. Every command takes --help and "
      "--verbose.");
  page += ".SH COMMANDS\n";
  for (const Command& command : all_commands()) page += man_section(command);
  page += ".SH EXIT STATUS\n" +
          roff(std::string(kExitStatuses) + " Once its client has started, shell exits with the client's status.");
  return page + ".SH SEE ALSO\n" + roff("The full manual starts at /usr/share/doc/linklab/README.md.");
}

constexpr const char* kCompletion = R"bash(# Completion for linklab.
_linklab() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} before=${{COMP_WORDS[COMP_CWORD - 1]}} options='' valued='' scenarios='' choices=''
  case ${{COMP_WORDS[1]}} in
{}  esac
  if ((COMP_CWORD == 1)); then
    choices='{} --help --version'
  elif [[ $before == --clock ]]; then
    choices='real virtual'
  elif [[ $word == -* ]]; then
    choices="$options --help --verbose"
  elif [[ -n $scenarios && " $valued " != *" $before "* ]]; then
    choices=$("${{COMP_WORDS[0]}}" examples 2>/dev/null | grep -oE '^[a-z0-9-]+ ')
    mapfile -t COMPREPLY < <(compgen -W "$choices" -f -- "$word")
    return
  fi
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}}
complete -o default -o filenames -F _linklab linklab
)bash";

std::string bash_completion() {
  std::string cases;
  std::vector<std::string> names;
  for (const Command& command : all_commands()) {
    std::vector<std::string> options;
    std::vector<std::string> valued;
    bool takes_scenario = command.name == "examples";
    for (const Parameter& parameter : command.parameters) {
      takes_scenario = takes_scenario || parameter.name == "SCENARIO";
      if (!parameter.name.starts_with('-') || parameter.name == kAfterDashes) continue;
      for (const std::string& name : split(parameter.name, ',')) {
        options.push_back(name);
        if (!parameter.value.empty()) valued.push_back(name);
      }
    }
    cases += fmt::format("    {}) options='{}' valued='{}'{} ;;\n", command.name, fmt::join(options, " "),
                         fmt::join(valued, " "), takes_scenario ? " scenarios=yes" : "");
    names.push_back(command.name);
  }
  return fmt::format(fmt::runtime(kCompletion), cases, fmt::join(names, " "));
}

int print_manual(const Arguments& arguments) {
  print(arguments.has("--bash") ? bash_completion() : man_page());
  return kDone;
}

}  // namespace

Command manual_command() {
  return {"manual",
          "Print the man page, or completion for bash",
          {{"--bash", "", "Print the bash completion script"}},
          "  linklab manual | man -l -\n"
          "  source <(linklab manual --bash)",
          print_manual};
}

}  // namespace linklab

// The text of --help. It is laid out here, since each version of CLI11 lays it out differently.
#pragma once

#include <string>
#include <vector>

#include "cli/command.h"

namespace linklab {

// Every command takes this option.
inline Parameter verbose_option() { return {"--verbose,-v", "", "Log details to standard error"}; }

std::string program_help(const std::vector<Command>& commands);
std::string command_help(const Command& command);

}  // namespace linklab

#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/error.h"
#include "core/units.h"

namespace linklab {

// Nodes that are not placed anywhere else run on the machine with this name, which is the one that the user sits at.
inline constexpr const char* kLocalMachine = "local";

struct Machine {
  std::string name;
  // The IP address to which datagrams for its nodes go, as "10.0.0.2:0". If it is empty, linklab chooses one.
  std::string address;
  // The shell words that start a program there. It is empty for this machine.
  std::string command;
};

// How to run a scenario with each node in a process of its own.
struct ProcessOptions {
  std::vector<Machine> machines;
  // The path of linklab on other machines. If it is empty, this program's own path is tried, and then the PATH.
  std::string remote_program;
  Time start_timeout = std::chrono::seconds(8);
};

// Reads the values of --machine, each of which is "NAME=ADDRESS via COMMAND" or "NAME=ADDRESS".
std::vector<Machine> parse_machines(const std::vector<std::string>& texts);

}  // namespace linklab

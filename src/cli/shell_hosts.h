#pragma once

#include "cli/command.h"
#include "net/shell/tun_bridge.h"
#include "scenario/spec/scenario.h"

namespace linklab {

// Reads from the options of `shell` which hosts there are, what runs on each, and what leads outside.
TunBridge::Options shell_hosts_from(const Arguments& arguments, const Scenario& scenario);

}  // namespace linklab

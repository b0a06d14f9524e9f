#pragma once

#include <string>
#include <vector>

#include "core/error.h"

namespace linklab {

// What a pasted piece of shell script asks of netem.
struct TcScript {
  // The options of all its netem commands, and those that stand alone, in lower case.
  std::vector<std::string> netem_words;
  std::vector<std::string> warnings;
};

// Reads netem options, whole `tc` commands, or the output of `tc qdisc show`. It skips only what sets nothing, such as
// comments, redirections and the name of the device. It throws InputError for anything else, such as another qdisc.
TcScript read_tc_script(const std::string& text, const SourceLocation& location);

}  // namespace linklab

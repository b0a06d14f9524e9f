#pragma once

#include <string>
#include <vector>

#include "core/error.h"

namespace linklab {

// A command for another qdisc than netem, or for a class of htb.
struct TcQdisc {
  std::string name;
  std::vector<std::string> words;
  bool is_class = false;
  std::string class_id;
  // Whether a netem command comes after it. Parents come first, so netem is then the queue inside it.
  bool precedes_netem = false;
};

// What a pasted piece of shell script asks of tc.
struct TcScript {
  // The options of all its netem commands, and those that stand alone, in lower case.
  std::vector<std::string> netem_words;
  std::vector<TcQdisc> qdiscs;
  std::vector<std::string> warnings;
};

// Reads netem options, whole `tc` commands, or the output of `tc qdisc show`. It skips only what sets nothing, such as
// comments, redirections and the name of the device. It throws InputError for anything else, such as an unknown qdisc.
TcScript read_tc_script(const std::string& text, const SourceLocation& location);

}  // namespace linklab

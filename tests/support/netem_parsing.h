#pragma once

#include "scenario/formats/netem/netem.h"
#include "support/support.h"

// Shortcuts that parse netem options as if they came from --up.
namespace linklab {

inline Netem netem_of(const std::string& words) { return parse_netem(words, {"--up"}); }

inline std::string netem_refusal(const std::string& words) {
  try {
    netem_of(words);
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

}  // namespace linklab

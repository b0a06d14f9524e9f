#pragma once

#include <string>

#include "support/support.h"

namespace linklab {

// Helpers for the tests of runs with --processes. They assert only what holds however busy the host is.

inline double json_number(const std::string& json, const std::string& path) {
  const std::string text = json_at(json, path);
  if (text == "absent") ADD_FAILURE() << path << " is absent";
  return text == "absent" ? 0 : std::stod(text);
}

// Runs a jq filter on the JSON, and returns its output without the last line end.
inline std::string jq(const std::string& json, const std::string& filter) {
  const TempFolder folder;
  folder.write("result.json", json);
  folder.write("filter", filter);
  const Outcome ran = shell("jq -cr -f filter result.json", folder);
  EXPECT_EQ(ran.status, 0) << ran.err;
  return ran.out.substr(0, ran.out.size() - 1);
}

// Shell functions: `descendants PID` lists a process's descendants, and `await_workers PID N` waits until it has N.
// `none_left PID...` waits up to 5 s until each of those has ended.
inline constexpr const char* kProcessFunctions = R"sh(
descendants() { local child; for child in $(pgrep -P "$1"); do echo "$child"; descendants "$child"; done; }
await_workers() { until (($(descendants "$1" | wc -l) >= $2)); do kill -0 "$1" || return; sleep 0.02; done; }
none_left() { for _ in {1..250}; do ps -o stat= -p "$(echo "$@" | tr ' ' ,)" | grep -qv Z || return 0; sleep 0.02; done; false; }
)sh";

}  // namespace linklab

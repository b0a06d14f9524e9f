// A small replicated service whose results can be worked out by hand.
#pragma once

#include <fmt/format.h>

#include <string>

#include "support/support.h"

namespace linklab {

// A message every 10 ms, from 10 ms on, for a second.
inline std::string periodic_broker(const std::string& keys, const std::string& faults, const std::string& links = "") {
  return fmt::format(
      "duration: 1005ms\nsenders: [{{name: source, arrivals: 10ms, to: broker}}]\n"
      "services: [{{name: broker, service: 1ms, to: [a, b], {}}}]\nfaults: [{}]\nlinks: [{}]\n"
      "receivers: [{{name: a}}, {{name: b}}]",
      keys, faults, links);
}

inline const std::string kPrimaryBackupKeys = "replication: primary_backup, heartbeat: 20ms, timeout: 100ms";

}  // namespace linklab

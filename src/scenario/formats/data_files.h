#pragma once

#include <bit>
#include <memory>
#include <string>

#include "scenario/formats/delivery_trace.h"
#include "scenario/formats/replay/replay.h"
#include "scenario/schema/yaml_node.h"

// The files that a scenario names under `trace` and `replay`.
namespace linklab {

// Makes their paths absolute. Relative ones start at `folder`, which is the current one if empty.
void resolve_paths(YamlNode& scenario, const std::string& folder = "");

// Any thread may call these. A file is read again only if it has changed. `location` is where the scenario names it.
std::shared_ptr<const DeliveryTrace> open_delivery_trace(const std::string& path, const SourceLocation& location);
std::shared_ptr<const Replay> open_replay(const std::string& path, const SourceLocation& location);

constexpr uint64_t mix_checksum(uint64_t sum, uint64_t word) {
  return std::rotl((sum ^ word) * 0x9e3779b97f4a7c15, 29) + 1;
}

}  // namespace linklab

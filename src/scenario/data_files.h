#pragma once

#include <bit>
#include <memory>
#include <string>

#include "scenario/delivery_trace.h"
#include "scenario/replay.h"
#include "scenario/tree.h"

// The files that a scenario names under `trace` and `replay`.
namespace linklab {

// Makes their paths absolute. Relative ones start at `folder`, which is the current one if empty.
void resolve_paths(Tree& scenario, const std::string& folder = "");

// Any thread may call these. A file is read again only if it has changed. `place` is where the scenario names it.
std::shared_ptr<const DeliveryTrace> open_delivery_trace(const std::string& path, const Place& place);
std::shared_ptr<const Replay> open_replay(const std::string& path, const Place& place);

constexpr uint64_t mix_checksum(uint64_t sum, uint64_t word) {
  return std::rotl((sum ^ word) * 0x9e3779b97f4a7c15, 29) + 1;
}

}  // namespace linklab

#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "core/units.h"
#include "process/process_options.h"

namespace linklab {

enum class Clock { kReal, kVirtual };

inline const char* name_of(Clock clock) { return clock == Clock::kReal ? "real" : "virtual"; }

// A run writes its progress here, and another thread displays it.
struct Progress {
  std::atomic<double> share{0};
  std::atomic<uint64_t> packets{0};
};

class Gateway;
class PacketObserver;
class Recorder;
class Steering;

struct RunOptions {
  Clock clock = Clock::kVirtual;
  // Once this flag is set, the run ends and keeps its results so far.
  const std::atomic<bool>* interrupted = nullptr;
  Progress* progress = nullptr;
  std::vector<Recorder*> recorders;
  // The gateway carries the packets of real programs. The observer is told of every packet.
  Gateway* gateway = nullptr;
  PacketObserver* observer = nullptr;
  // It makes live changes. The scenario must have been loaded as one that can be controlled.
  Steering* steering = nullptr;
  // It is called once the clock is running.
  std::function<void()> on_start;
  // Whether the real clock may use the kernel's GSO and GRO.
  bool offload = true;
  // Whether a run that the host cannot keep up with is cut short. Tests that compare the clocks let it take its time.
  bool ends_on_time = true;
  // If it is set, links record their queue length at every multiple of this time.
  std::optional<Time> timeline_step;
  // If it is set, each node runs in a process of its own. `placement` has the options that asked for that.
  std::optional<ProcessOptions> processes;
  std::vector<std::string> placement;
};

}  // namespace linklab

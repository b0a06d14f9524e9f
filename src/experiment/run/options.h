#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "core/units.h"

namespace linklab {

enum class Clock { kReal, kVirtual };

inline const char* name_of(Clock clock) { return clock == Clock::kReal ? "real" : "virtual"; }

// Written by a run, for another thread to show.
struct Progress {
  std::atomic<double> share{0};
  std::atomic<uint64_t> packets{0};
};

class Gateway;
class PacketObserver;
class Recorder;

struct RunOptions {
  Clock clock = Clock::kVirtual;
  // Once it is set, the run ends with what it has.
  const std::atomic<bool>* interrupted = nullptr;
  Progress* progress = nullptr;
  std::vector<Recorder*> recorders;
  // Where the packets of real senders come from and go to, and who else hears of all packets.
  Gateway* gateway = nullptr;
  PacketObserver* observer = nullptr;
  // Called once the clock is running.
  std::function<void()> on_start;
  // Whether the real clock may use the kernel's GSO and GRO.
  bool offload = true;
  // Whether a run that the host cannot keep up with is cut short. Tests that compare the clocks let it take its time.
  bool ends_on_time = true;
  // How often links note their queue, if at all.
  std::optional<Time> timeline_step;
};

}  // namespace linklab

#pragma once

#include <functional>

#include <thread>

namespace linklab {

// Starts a thread that gives way to the one that keeps time.
std::jthread background_thread(std::function<void()> work);

// Keeps all background threads off that core, if they have another. Even at a low priority, a thread that wakes there
// can hold the core for a millisecond.
void keep_background_threads_off(int core);

}  // namespace linklab

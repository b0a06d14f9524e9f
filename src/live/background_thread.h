#pragma once

#include <sys/resource.h>
#include <unistd.h>
#include <thread>
#include <utility>

namespace linklab {

// Starts a thread that gives way to the one that keeps time. On Linux, each thread has a nice value of its own.
template <class Work>
std::jthread background_thread(Work work) {
  return std::jthread([work = std::move(work)] {
    const auto self = static_cast<id_t>(gettid());
    setpriority(PRIO_PROCESS, self, getpriority(PRIO_PROCESS, self) + 5);
    work();
  });
}

}  // namespace linklab

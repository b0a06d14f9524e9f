#include "experiment/sweep/parallel_for.h"

#include <sched.h>

#include <algorithm>
#include <atomic>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

namespace linklab {

size_t usable_cores() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores)
                                                         : std::max(1U, std::thread::hardware_concurrency());
}

void parallel_for(size_t count, size_t jobs, const std::function<void(size_t index)>& work) {
  std::atomic<size_t> next = 0;
  std::exception_ptr failure;
  std::once_flag failed;
  const auto run_jobs = [&] {
    try {
      for (size_t index = next++; index < count; index = next++) work(index);
    } catch (...) {
      next = count;
      std::call_once(failed, [&] { failure = std::current_exception(); });
    }
  };
  std::vector<std::jthread> others;
  try {
    while (others.size() + 1 < std::min(jobs, count)) others.emplace_back(run_jobs);
  } catch (const std::system_error&) {
    // The threads that could be started do all the work.
  }
  run_jobs();
  others.clear();
  if (failure) std::rethrow_exception(failure);
}

}  // namespace linklab

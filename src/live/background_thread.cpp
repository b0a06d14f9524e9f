#include "live/background_thread.h"

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>
#include <mutex>
#include <set>

namespace linklab {
namespace {

struct BackgroundThreads {
  BackgroundThreads() { sched_getaffinity(0, sizeof allowed_cores, &allowed_cores); }

  std::mutex mutex;
  std::set<pid_t> ids;
  cpu_set_t allowed_cores{};
};

BackgroundThreads& background_threads() {
  static BackgroundThreads threads;
  return threads;
}

}  // namespace

std::jthread background_thread(std::function<void()> work) {
  return std::jthread([&threads = background_threads(), work = std::move(work)] {
    // On Linux, each thread has a nice value of its own.
    const pid_t self = gettid();
    setpriority(PRIO_PROCESS, self, getpriority(PRIO_PROCESS, self) + 5);
    std::unique_lock lock(threads.mutex);
    threads.ids.insert(self);
    lock.unlock();
    work();
    lock.lock();
    threads.ids.erase(self);
  });
}

void keep_background_threads_off(int core) {
  BackgroundThreads& threads = background_threads();
  cpu_set_t cores = threads.allowed_cores;
  if (core < 0 || CPU_COUNT(&cores) < 2) return;
  CPU_CLR(core, &cores);
  const std::scoped_lock lock(threads.mutex);
  for (const pid_t id : threads.ids) sched_setaffinity(id, sizeof cores, &cores);
}

}  // namespace linklab

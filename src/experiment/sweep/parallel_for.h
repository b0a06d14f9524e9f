#pragma once

#include <cstddef>
#include <functional>

// Runs independent jobs on several threads.
namespace linklab {

// Returns the number of cores that this process may use.
size_t usable_cores();

// Calls `work` for each index below `count`, in order, on up to `jobs` threads. After an exception no more are begun,
// and it is thrown here once the rest have ended.
void parallel_for(size_t count, size_t jobs, const std::function<void(size_t index)>& work);

}  // namespace linklab

#pragma once

#include <cstddef>
#include <string>

namespace linklab {

// One of several processes that share a sweep. It takes every `count`-th run.
struct Shard {
  size_t index = 0;
  size_t count = 1;
};

// From "I/N", or for "auto" from what Slurm or Open MPI put in the environment.
Shard parse_shard(const std::string& text);

}  // namespace linklab

#pragma once

#include <cstddef>
#include <string>

namespace linklab {

// Identifies one of several processes that divide a sweep among them. It performs the runs `index`, `index + count` and
// so on.
struct Shard {
  size_t index = 0;
  size_t count = 1;
};

// Parses "I/N". For "auto" it reads the environment variables of Slurm or Open MPI. Throws InputError if there is no
// such shard.
Shard parse_shard(const std::string& text);

}  // namespace linklab

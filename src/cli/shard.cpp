#include "cli/shard.h"

#include <fmt/format.h>

#include <cstdlib>
#include <optional>

#include "core/text/text.h"
#include "scenario/schema/quantity.h"

namespace linklab {
namespace {

constexpr size_t kMaxShards = 1'000'000;

std::optional<size_t> from_environment(const std::string& name) {
  const char* const text = std::getenv(name.c_str());
  return text != nullptr && *text != '\0' ? std::optional(parse_count(text, {"$" + name}, "the value")) : std::nullopt;
}

Shard checked(Shard shard, const SourceLocation& location) {
  if (shard.index < shard.count && shard.count <= kMaxShards) return shard;
  throw InputError(
      location, fmt::format("there is no shard {} of {}", shard.index, shard.count),
      "Of N shards, the first is 0/N and the last N-1/N. N can be up to " + format_count(kMaxShards) + ".");
}

std::optional<Shard> rank_in(const std::string& rank, const std::string& size) {
  const auto index = from_environment(rank);
  const auto count = from_environment(size);
  return index && count ? std::optional(checked({*index, *count}, {"$" + rank})) : std::nullopt;
}

std::optional<Shard> slurm_array_task() {
  const auto id = from_environment("SLURM_ARRAY_TASK_ID");
  if (!id) return std::nullopt;
  const size_t first = from_environment("SLURM_ARRAY_TASK_MIN").value_or(0);
  const size_t step = std::max<size_t>(1, from_environment("SLURM_ARRAY_TASK_STEP").value_or(1));
  const auto last = from_environment("SLURM_ARRAY_TASK_MAX");
  const auto count = from_environment("SLURM_ARRAY_TASK_COUNT");
  const size_t span = last ? (*last - first) / step + 1 : count.value_or(0);
  if (span != count.value_or(span) || *id < first) {
    throw InputError({"--shard auto"},
                     "the numbers of this Slurm array have gaps, so a task cannot tell which runs are its own",
                     "Use an even range such as --array=0-7. Runs that are already saved are not done again.");
  }
  return checked({(*id - first) / step, span}, {"$SLURM_ARRAY_TASK_ID"});
}

// A job may run mpirun or srun inside each task of a Slurm array, so the task number and the rank are combined.
Shard detect_shard() {
  const std::optional<Shard> task = slurm_array_task();
  std::optional<Shard> rank = rank_in("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE");
  if (!rank) rank = rank_in("PMI_RANK", "PMI_SIZE");
  if (!rank) rank = rank_in("SLURM_PROCID", "SLURM_STEP_NUM_TASKS");
  if (!rank && !task) rank = rank_in("SLURM_PROCID", "SLURM_NTASKS");
  if (!rank && !task) {
    throw InputError({"--shard auto"}, "this is neither a Slurm job nor a process of Open MPI",
                     "Start it with `sbatch --array`, `srun` or `mpirun`, or write --shard I/N.");
  }
  const Shard outer = task.value_or(Shard());
  const Shard inner = rank.value_or(Shard());
  return {outer.index * inner.count + inner.index, outer.count * inner.count};
}

}  // namespace

Shard parse_shard(const std::string& text) {
  if (lower_case(trim(text)) == "auto") return detect_shard();
  const std::vector<std::string> parts = split(text, '/');
  const SourceLocation location{"--shard"};
  if (parts.size() != 2)
    throw InputError(location, in_quotes(text) + " is not a shard", "Write I/N, such as 0/4, or auto.");
  return checked(
      {parse_count(parts[0], location, "the shard"), parse_count(parts[1], location, "the number of shards")},
      location);
}

}  // namespace linklab

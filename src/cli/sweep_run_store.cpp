#include "cli/sweep_run_store.h"

#include <fmt/format.h>
#include <spdlog/spdlog.h>

#include <algorithm>

#include "cli/saving.h"
#include "coding/crc/crc_catalogue.h"
#include "core/text/text.h"
#include "report/data/json.h"
#include "report/data/json_reader.h"

namespace linklab {
namespace {

std::optional<result::Result> read_point(const std::filesystem::path& path) {
  try {
    Document document = read_document(path);
    if (auto* run = std::get_if<result::Result>(&document)) return std::move(*run);
  } catch (const InputError& error) {
    spdlog::debug("{}", error.what());
  }
  spdlog::warn("{} is damaged, so its run counts as missing", printable(path.string()));
  return std::nullopt;
}

}  // namespace

SweepRunStore::SweepRunStore(const std::filesystem::path& folder, const result::Runs& outline)
    : points_(folder / kPointsFolder) {
  make_folder(points_);
  save_file(folder / kOutlineFile, to_json(outline));
  // Remove temporary files that a killed process left behind. A recent one may still be in use by another shard.
  for (const auto& entry : std::filesystem::directory_iterator(points_)) {
    if (entry.path().extension() != ".part") continue;
    std::error_code gone;
    const auto written = entry.last_write_time(gone);
    if (!gone && std::filesystem::file_time_type::clock::now() - written > std::chrono::minutes(10))
      remove(entry.path(), gone);
  }
}

// The file is named after the run's settings, not its position in the grid, so that values can be added to a sweep
// later.
std::filesystem::path SweepRunStore::path_of(const result::Result& run) const {
  static const Crc kHash(find_crc("CRC-64/XZ", {}));
  return points_ / fmt::format("{:016x}-{}.json", kHash.of(run.settings()), run.replication());
}

std::optional<result::Result> SweepRunStore::find(const result::Result& wanted) const {
  if (!has(wanted)) return std::nullopt;
  std::optional<result::Result> saved = read_point(path_of(wanted));
  if (!saved || is_same_experiment(*saved, wanted)) return saved;
  throw InputError({printable(path_of(wanted).string())}, "this is the result of a different scenario or clock",
                   "Name another folder, or remove this one first.");
}

size_t SweepRunStore::count() const {
  return std::ranges::count_if(std::filesystem::directory_iterator(points_),
                               [](const auto& entry) { return entry.path().extension() == ".json"; });
}

void SweepRunStore::save(const result::Result& run) const { save_file(path_of(run), to_json(run)); }

result::Runs SweepRunStore::gather(const std::filesystem::path& folder) {
  Document outline = read_document(folder / kOutlineFile);
  if (!std::holds_alternative<result::Runs>(outline))
    throw InputError({printable((folder / kOutlineFile).string())}, "this is not a sweep", "Run the sweep again.");
  auto& sweep = std::get<result::Runs>(outline);
  std::error_code absent;
  for (const auto& entry : std::filesystem::directory_iterator(folder / kPointsFolder, absent)) {
    if (entry.path().extension() != ".json") continue;
    if (auto run = read_point(entry.path())) *sweep.add_runs() = std::move(*run);
  }
  return std::move(sweep);
}

}  // namespace linklab

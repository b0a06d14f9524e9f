#pragma once

#include <filesystem>
#include <optional>

#include "result.pb.h"

namespace linklab {

// Stores each finished run of a sweep in a file of its own, so that an interrupted sweep can resume. Several processes
// may share the folder, because each file is written atomically.
class SweepRunStore {
 public:
  // Saves the sweep's outline. The folder must already have passed claim_folder.
  SweepRunStore(const std::filesystem::path& folder, const result::Runs& outline);

  // `wanted` has the run's settings, replication, clock and scenario.
  bool has(const result::Result& wanted) const { return exists(path_of(wanted)); }
  std::optional<result::Result> find(const result::Result& wanted) const;
  size_t count() const;
  void save(const result::Result& run) const;

  // Returns the outline with all runs that are saved in the folder, in no particular order.
  static result::Runs gather(const std::filesystem::path& folder);

 private:
  std::filesystem::path path_of(const result::Result& run) const;

  std::filesystem::path points_;
};

}  // namespace linklab

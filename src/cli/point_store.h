#pragma once

#include <filesystem>
#include <optional>

#include "result.pb.h"

namespace linklab {

// The finished runs of a sweep, a file each, in a folder that several processes may share.
class PointStore {
 public:
  // Records the outline in a folder that is claimed for it.
  PointStore(const std::filesystem::path& folder, const result::Runs& outline);

  // `wanted` has the run's settings, replication, clock and scenario.
  bool has(const result::Result& wanted) const { return exists(path_of(wanted)); }
  std::optional<result::Result> find(const result::Result& wanted) const;
  size_t count() const;
  void keep(const result::Result& run) const;

  // The outline with every run that is saved in the folder, in no order.
  static result::Runs gather(const std::filesystem::path& folder);

 private:
  std::filesystem::path path_of(const result::Result& run) const;

  std::filesystem::path points_;
};

}  // namespace linklab

#pragma once

#include <vector>

#include "experiment/run/options.h"
#include "result.pb.h"
#include "scenario/load.h"

namespace linklab {

// A grid of runs, numbered with the first axis slowest and the replication fastest.
class Sweep {
 public:
  // Loads every point, so that a bad value is refused before any work starts.
  Sweep(ScenarioSource source, const std::vector<Setting>& fixed, const std::vector<result::Axis>& axes,
        uint64_t replications, Clock clock);

  // The result without its runs.
  const result::Runs& outline() const { return outline_; }
  size_t size() const;
  // Empty unless the axes may not do what the user expects.
  std::string warning() const;

  Scenario scenario_of(size_t run) const;
  // Says which run of the sweep a result is.
  void label(size_t run, result::Result& result) const;

  // Adds theory's curves to the outline.
  void trace_curves(size_t jobs, const RunOptions& options);

 private:
  std::vector<Setting> settings_of(size_t run) const;

  ScenarioSource source_;
  result::Runs outline_;
};

// Puts a sweep's runs in order, leaves out repeats and those off its grid, and describes its points.
// It is complete if that leaves as many as were expected, which by default is the whole grid.
void finish_sweep(result::Runs& sweep, std::optional<size_t> expected = std::nullopt);

// The values of each combination of the axes, the first slowest.
std::vector<std::string> values_at(const google::protobuf::RepeatedPtrField<result::Axis>& axes, size_t point);
std::vector<Setting> settings_at(const google::protobuf::RepeatedPtrField<result::Axis>& axes, size_t point);
size_t count_points(const google::protobuf::RepeatedPtrField<result::Axis>& axes);

// How many senders have a delay of their own in points and curves: all, or none.
int senders_followed(const result::Result& run);
// The link whose figures stand for a run, or none.
const result::Link* bottleneck_of(const result::Result& run);

}  // namespace linklab

#pragma once

#include <deque>
#include <map>
#include <mutex>
#include <span>
#include <string>

#include "scenario/schema/yaml_node.h"
#include "scenario/spec/scenario.h"

namespace linklab {

// A configuration is a scenario with the changes that are in force applied to it. This class loads each one once, and
// keeps it for as long as it lives. Any thread may use it.
class Configurations {
 public:
  // `document` is what `start` was read from.
  Configurations(YamlNode document, Scenario start);

  const Scenario& start() const { return start_; }

  // Throws InputError if a setting names a key that cannot change.
  void check_keys(const std::vector<Setting>& settings) const;
  // Settings that give all links and senders the same values return the same object, however they are written. Throws
  // InputError if the result is invalid, or the run cannot change over to it.
  const Scenario& with(std::span<const Setting> settings);
  // The same, but an error also says that it arises at that time.
  const Scenario& at(std::span<const Setting> settings, Time time);

  // The scenario as JSON, with these changes after its own, and with that duration if one is given.
  std::string json_with(std::span<const Change> changes, std::optional<Time> duration) const;

 private:
  Scenario load(std::span<const Setting> settings);
  const Scenario& keep(Scenario loaded, const SourceLocation& location);

  YamlNode document_;
  YamlNode written_changes_{.kind = YamlNode::Kind::kList, .key = "changes"};
  Scenario start_;
  std::mutex mutex_;
  std::deque<Scenario> changed_;
  std::map<std::string, const Scenario*> by_settings_;
};

}  // namespace linklab

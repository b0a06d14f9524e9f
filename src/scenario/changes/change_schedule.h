#pragma once

#include <map>
#include <memory>
#include <utility>
#include <vector>

#include "scenario/spec/change.h"

namespace linklab {

// Walks through the times at which changes begin and end, and says which settings are in force. Where two changes set
// the same key, the one that began later wins. Of two that begin together, the later in the list wins.
class ChangeSchedule {
 public:
  ChangeSchedule() = default;
  explicit ChangeSchedule(const std::vector<Change>& changes);

  // Appends a change, which must not be earlier than the last call of `advance`.
  void add(const Change& change);
  // The next time at which a change begins or ends, or kNever.
  Time next() const;
  // Moves to that time. Returns whether only recurring changes begin or end there.
  bool advance();
  // Forgets the further occurrences of the changes that have already happened once.
  void stop_recurring();

  // The settings in force, in the order in which they are applied.
  std::vector<Setting> settings() const;

 private:
  struct InForce {
    std::shared_ptr<const Change> change;
    const Setting* setting = nullptr;
    Time until = kNever;
  };

  void forget_replaced_settings();

  // The key is when the change next begins, and its place in the list.
  std::map<std::pair<Time, size_t>, std::shared_ptr<const Change>> pending_;
  size_t added_ = 0;
  bool recurs_ = true;
  std::vector<InForce> in_force_;
};

// The changes in force as text for people, such as "line.loss=1%, load=0.9". A key that is set twice appears once.
std::string describe_settings(const std::vector<Setting>& settings);
std::vector<Setting> without_replaced(const std::vector<Setting>& settings);

}  // namespace linklab

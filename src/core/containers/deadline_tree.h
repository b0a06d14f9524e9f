#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <vector>

#include "core/units.h"

namespace linklab {

// Keeps a due time for each of a fixed number of entries, and finds the earliest. It is a tournament tree, so setting a
// time takes logarithmic work. Ties go to the lowest entry.
class DeadlineTree {
 public:
  static constexpr size_t kNone = -1;

  explicit DeadlineTree(size_t entries = 1) : leaves_(std::bit_ceil(entries)), tree_(2 * leaves_, kNever) {}

  Time earliest() const { return tree_[1]; }
  Time due(size_t entry) const { return tree_[leaves_ + entry]; }

  void set(size_t entry, Time due) {
    size_t at = leaves_ + entry;
    for (; at > 1; at /= 2) {
      tree_[at] = due;
      due = std::min(due, tree_[at ^ 1]);
    }
    tree_[1] = due;
  }

  size_t earliest_entry() const { return descend(1, earliest()); }

  // The lowest entry that is due by `limit`, or kNone.
  size_t first_due_by(Time limit) const { return earliest() <= limit ? descend(1, limit) : kNone; }

 private:
  size_t descend(size_t at, Time limit) const {
    while (at < leaves_) at = 2 * at + (tree_[2 * at] > limit ? 1 : 0);
    return at - leaves_;
  }

  size_t leaves_;
  std::vector<Time> tree_;
};

}  // namespace linklab

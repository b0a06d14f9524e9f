#pragma once

#include <cstdint>
#include <queue>
#include <vector>

#include "core/units.h"

namespace linklab {

// Items by due time; those due together leave in the order they came.
template <class Item>
class TimedQueue {
 public:
  bool empty() const { return heap_.empty(); }
  size_t size() const { return heap_.size(); }
  Time next_due() const { return heap_.empty() ? kNever : heap_.top().due; }

  void push(Time due, Item item) { heap_.push({due, serial_++, item}); }

  Item pop() {
    const Item item = heap_.top().item;
    heap_.pop();
    return item;
  }

 private:
  struct Entry {
    Time due;
    uint64_t serial;
    Item item;

    bool operator>(const Entry& other) const { return due != other.due ? due > other.due : serial > other.serial; }
  };

  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> heap_;
  uint64_t serial_ = 0;
};

}  // namespace linklab

#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include "core/containers/arena.h"
#include "core/units.h"

namespace linklab {

// A priority queue of items by due time. Items that are due together leave in the order in which they were pushed.
// A new item must not be due before the last one that was popped.
//
// It is a radix heap: an item waits in the bucket of the highest digit in which its time differs from the last one
// taken. Buckets are only ever read from end to end, so unlike a binary heap it stays fast far beyond the cache.
template <class Item>
class TimedQueue {
 public:
  bool empty() const { return size_ == 0; }
  size_t size() const { return size_; }
  Time next_due() const { return earliest_; }

  void push(Time due, const Item& item) {
    place({due, item});
    earliest_ = std::min(earliest_, due);
    ++size_;
  }

  Item pop() {
    if (taken_ == current_.size()) open_lowest_bucket();
    const Item item = current_[taken_++].item;
    if (--size_ == 0) {
      earliest_ = kNever;
    } else if (taken_ == current_.size()) {
      const Level& level = *levels_[std::countr_zero(levels_in_use_)];
      earliest_ = level.buckets[std::countr_zero(level.in_use)].earliest;
    }
    return item;
  }

  // Takes out every item. Afterwards, an item with any due time may be pushed.
  template <class Action>
  void drain(Action action) {
    while (!empty()) action(pop());
    base_ = {};
  }

  // Gives every item the time that `new_due(due, item)` returns, in the order of the old times. That function may
  // also change the item.
  template <class NewDue>
  void reschedule(NewDue new_due) {
    std::vector<Entry> entries;
    while (!empty()) entries.push_back({next_due(), pop()});
    base_ = {};
    for (Entry& entry : entries) {
      const Time due = new_due(entry.due, entry.item);
      push(due, entry.item);
    }
  }

 private:
  static constexpr int kDigitBits = 6;
  static constexpr size_t kDigits = 1 << kDigitBits;
  static constexpr size_t kChunkEntries = 16;

  struct Entry {
    Time due;
    Item item;
  };
  struct Chunk {
    Chunk* next = nullptr;
    std::array<Entry, kChunkEntries> entries;
  };
  struct Bucket {
    Chunk* first = nullptr;
    Chunk* last = nullptr;
    size_t size = 0;
    Time earliest = kNever;
  };
  struct Level {
    uint64_t in_use = 0;
    std::array<Bucket, kDigits> buckets;
  };

  void place(const Entry& entry) {
    const auto difference = static_cast<uint64_t>(entry.due.count() ^ base_.count());
    if (difference == 0) {
      current_.push_back(entry);
      return;
    }
    const int height = (63 - std::countl_zero(difference)) / kDigitBits;
    const size_t digit = static_cast<uint64_t>(entry.due.count() >> (height * kDigitBits)) % kDigits;
    if (!levels_[height]) levels_[height] = std::make_unique<Level>();
    Level& level = *levels_[height];
    Bucket& bucket = level.buckets[digit];
    if (bucket.size % kChunkEntries == 0) {
      Chunk& chunk = chunks_.take();
      (bucket.size == 0 ? bucket.first : bucket.last->next) = &chunk;
      bucket.last = &chunk;
    }
    bucket.last->entries[bucket.size++ % kChunkEntries] = entry;
    bucket.earliest = std::min(bucket.earliest, entry.due);
    level.in_use |= uint64_t{1} << digit;
    levels_in_use_ |= 1U << height;
  }

  void open_lowest_bucket() {
    current_.clear();
    taken_ = 0;
    Level& level = *levels_[std::countr_zero(levels_in_use_)];
    Bucket& bucket = level.buckets[std::countr_zero(level.in_use)];
    level.in_use &= level.in_use - 1;
    if (level.in_use == 0) levels_in_use_ &= levels_in_use_ - 1;
    base_ = std::exchange(bucket.earliest, kNever);
    // The items of a small bucket are about to leave, so they are worth prefetching.
    const bool is_small = bucket.size <= 16 * kChunkEntries;
    Chunk* chunk = bucket.first;
    for (size_t left = std::exchange(bucket.size, 0); left > 0;) {
      __builtin_prefetch(chunk->next);
      for (size_t i = 0; i < kChunkEntries && left > 0; ++i, --left) {
        if constexpr (requires(Item item) { item.prefetch(); }) {
          if (is_small) chunk->entries[i].item.prefetch();
        }
        place(chunk->entries[i]);
      }
      chunks_.give_back(*std::exchange(chunk, chunk->next));
    }
  }

  Arena<Chunk> chunks_;
  // The items that are due at `base_`.
  std::vector<Entry> current_;
  size_t taken_ = 0;
  std::array<std::unique_ptr<Level>, 64 / kDigitBits + 1> levels_;
  uint32_t levels_in_use_ = 0;
  size_t size_ = 0;
  Time base_{};
  Time earliest_ = kNever;
};

}  // namespace linklab

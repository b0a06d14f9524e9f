#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <span>
#include <vector>

namespace linklab {

// Allocates that many bytes. Large blocks ask for huge pages, which saves most TLB misses.
std::shared_ptr<void> allocate_block(size_t bytes);

// A pool of objects that never move. Free objects are linked through their member `next`, and the pool grows in blocks.
template <class Object>
class Arena {
 public:
  Arena() = default;
  Arena(const Arena&) = delete;
  Arena& operator=(const Arena&) = delete;
  ~Arena() {
    for (const Block& block : blocks_) std::destroy(block.objects.begin(), block.objects.end());
  }

  // The object is not reset. It holds whatever it held when it was given back.
  Object& take() {
    if (free_ == nullptr) grow();
    Object& object = *free_;
    free_ = object.next;
    return object;
  }

  void give_back(Object& object) {
    object.next = free_;
    free_ = &object;
  }

  // Counts the objects in use that pass the test. It looks at every object, so it is meant for tests.
  template <class Test>
  size_t count_taken(Test test) const {
    size_t found = 0;
    for (const Block& block : blocks_) found += std::ranges::count_if(block.objects, test);
    for (const Object* unused = free_; unused != nullptr; unused = unused->next) found -= test(*unused) ? 1 : 0;
    return found;
  }

 private:
  struct Block {
    std::shared_ptr<void> memory;
    std::span<Object> objects;
  };

  void grow() {
    constexpr size_t kFirstBytes = std::max<size_t>(1 << 11, sizeof(Object));
    constexpr size_t kMaxBytes = 2 << 20;
    const size_t bytes = std::min(kFirstBytes << std::min<size_t>(blocks_.size(), 12), kMaxBytes);
    Block& block = blocks_.emplace_back(Block{allocate_block(bytes), {}});
    block.objects = {static_cast<Object*>(block.memory.get()), bytes / sizeof(Object)};
    std::uninitialized_default_construct(block.objects.begin(), block.objects.end());
    for (size_t i = block.objects.size(); i-- > 0;) give_back(block.objects[i]);
  }

  std::vector<Block> blocks_;
  Object* free_ = nullptr;
};

}  // namespace linklab

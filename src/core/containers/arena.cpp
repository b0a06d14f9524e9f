#include "core/containers/arena.h"

#include <sys/mman.h>

#include <cstdlib>
#include <new>

namespace linklab {

std::shared_ptr<void> allocate_block(size_t bytes) {
  constexpr size_t kCacheLine = 64;
  constexpr size_t kHugePage = 2 << 20;
  const bool is_huge = bytes >= kHugePage;
  void* memory = nullptr;
  if (posix_memalign(&memory, is_huge ? kHugePage : kCacheLine, bytes) != 0) throw std::bad_alloc();
  if (is_huge) madvise(memory, bytes, MADV_HUGEPAGE);
  return {memory, std::free};
}

}  // namespace linklab

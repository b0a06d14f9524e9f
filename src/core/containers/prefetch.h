#pragma once

#include <cstddef>

namespace linklab {

// Asks the processor to load all of an object at once, where reading it field by field would wait for each cache line.
template <class Object>
[[gnu::always_inline]] inline void prefetch_whole(const Object& object) {
  constexpr size_t kCacheLine = 64;
#pragma GCC unroll 16
  for (size_t offset = 0; offset < sizeof object; offset += kCacheLine)
    __builtin_prefetch(reinterpret_cast<const char*>(&object) + offset);
}

}  // namespace linklab

// Root finding by bisection.
#pragma once

#include <functional>

namespace linklab {

// An interval that holds the point sought.
struct Bracket {
  double low = 0;
  double high = 0;
};

// Narrows `bracket` around the point at which `is_below` turns from true to false. It is taken to be true at the low
// end and false at the high end, and is never called at either, so the function behind it may have poles or steps
// there. The search ends when `is_narrow_enough` says so, when no double lies between the ends, or after 100 halvings.
Bracket bisect(const std::function<bool(double)>& is_below, Bracket bracket,
               const std::function<bool(Bracket)>& is_narrow_enough = {});

}  // namespace linklab

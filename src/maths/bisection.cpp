#include "maths/bisection.h"

#include <boost/math/tools/roots.hpp>
#include <cstdint>

namespace linklab {

Bracket bisect(const std::function<bool(double)>& is_below, Bracket bracket,
               const std::function<bool(Bracket)>& is_narrow_enough) {
  if (bracket.low >= bracket.high) return bracket;
  const auto sign = [&](double x) { return x <= bracket.low || (x < bracket.high && is_below(x)) ? -1.0 : 1.0; };
  const auto is_done = [&](double low, double high) { return is_narrow_enough && is_narrow_enough({low, high}); };
  // Boost counts three steps for its setup.
  std::uintmax_t max_steps = 100 + 3;
  const auto [low, high] = boost::math::tools::bisect(sign, bracket.low, bracket.high, is_done, max_steps);
  return {low, high};
}

}  // namespace linklab

#include "maths/special.h"

#include <boost/math/distributions/students_t.hpp>
#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>
#include <map>

namespace linklab {

double student_critical(double degrees, double probability) {
  // A result asks for the same few values thousands of times.
  thread_local std::map<std::pair<double, double>, double> known;
  const auto [entry, is_new] = known.try_emplace({degrees, probability});
  if (is_new) entry->second = quantile(complement(boost::math::students_t(degrees), probability / 2));
  return entry->second;
}

double regularized_gamma_q(double shape, double x) {
  if (std::isinf(x)) return 0;
  // For a large shape and a tiny x, a denominator overflows on the way to the correct answer of 1.
  namespace policies = boost::math::policies;
  return boost::math::gamma_q(shape, x, policies::make_policy(policies::overflow_error<policies::ignore_error>()));
}

double regularized_gamma_p(double shape, double x) {
  if (std::isinf(x)) return 1;
  namespace policies = boost::math::policies;
  return boost::math::gamma_p(shape, x, policies::make_policy(policies::overflow_error<policies::ignore_error>()));
}

double log_factorial(double n) {
  int sign = 0;
  return lgamma_r(n + 1, &sign);
}

// Boost does not scale its error estimate by the width, and so would split a narrow range to the limit.
double integrate(const std::function<double(double)>& function, double from, double to) {
  const double width = std::isfinite(to - from) ? to - from : 1;
  const auto across = [&](double share) { return function(from + width * share); };
  return width * boost::math::quadrature::gauss_kronrod<double, 15>::integrate(
                     across, 0.0, std::isfinite(to - from) ? 1 : to, 12, 1e-9);
}

}  // namespace linklab

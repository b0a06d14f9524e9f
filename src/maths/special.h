// Special functions and numerical integration. Boost.Math is included only by this layer's source files, which keeps
// the others quick to compile.
#pragma once

#include <functional>

namespace linklab {

// The two-sided critical value of Student's t distribution: P(|T| > t) = probability.
double student_critical(double degrees, double probability);

// The regularized upper incomplete gamma function Q(shape, x), for shape > 0 and x >= 0. It is P(X > x) for a gamma
// distribution with scale 1.
double regularized_gamma_q(double shape, double x);

// 1 - Q(shape, x), which keeps its precision where it is tiny.
double regularized_gamma_p(double shape, double x);

// The natural logarithm of n!. Unlike std::lgamma, it is safe to call from any thread.
double log_factorial(double n);

// The integral of a smooth function, by Gauss-Kronrod quadrature. `to` may be infinite.
double integrate(const std::function<double(double)>& function, double from, double to);

}  // namespace linklab

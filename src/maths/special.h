#pragma once

#include <functional>

namespace linklab {

// The t that Student's distribution exceeds, on either side, with that probability in all.
double student_critical(double degrees, double probability);

// The integral of a smooth function; `to` may be infinite.
double integrate(const std::function<double(double)>& function, double from, double to);

}  // namespace linklab

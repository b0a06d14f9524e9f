#pragma once

#include "support/support.h"

// A made-up sweep result in which the delay at x is x squared milliseconds.
namespace linklab {

inline result::Runs sweep_of_squares(int points) {
  result::Runs sweep;
  result::Axis& axis = *sweep.add_axes();
  axis.set_path("line.servers");
  result::Curve& curve = *sweep.add_curves();
  for (int x = 1; x <= points; ++x) {
    axis.add_values(std::to_string(x));
    axis.add_numbers(x);
    result::Point& point = *sweep.add_points();
    point.add_values(std::to_string(x));
    point.mutable_delay()->set_measured(1e-3 * x * x);
    curve.add_x(x);
    curve.add_delay(1e-3 * x * x);
  }
  return sweep;
}

}  // namespace linklab

// Sparse systems of linear equations, solved by Eigen's LU factorization.
#pragma once

#include <cstdint>
#include <vector>

namespace linklab {

struct MatrixEntry {
  uint32_t row = 0;
  uint32_t column = 0;
  double value = 0;
};

// Solves A x = right for a sparse, square A. Entries at the same position add up. Throws if A is singular.
std::vector<double> solve_linear(const std::vector<MatrixEntry>& entries, const std::vector<double>& right);

}  // namespace linklab

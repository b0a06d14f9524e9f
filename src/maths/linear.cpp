#include "maths/linear.h"

#include <Eigen/SparseLU>
#include <stdexcept>

namespace linklab {

std::vector<double> solve_linear(const std::vector<MatrixEntry>& entries, const std::vector<double>& right) {
  const auto size = static_cast<Eigen::Index>(right.size());
  if (size == 0) return {};
  std::vector<Eigen::Triplet<double>> triplets;
  triplets.reserve(entries.size());
  for (const MatrixEntry& entry : entries) triplets.emplace_back(entry.row, entry.column, entry.value);
  Eigen::SparseMatrix<double> matrix(size, size);
  matrix.setFromTriplets(triplets.begin(), triplets.end());
  const Eigen::SparseLU<Eigen::SparseMatrix<double>> factors(matrix);
  if (factors.info() != Eigen::Success) throw std::runtime_error("a system of equations has no single solution");
  const Eigen::VectorXd solution = factors.solve(Eigen::Map<const Eigen::VectorXd>(right.data(), size));
  return {solution.begin(), solution.end()};
}

}  // namespace linklab

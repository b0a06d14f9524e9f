#include "maths/workload.h"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <numeric>

#include "maths/markov.h"

namespace linklab {
namespace {

using Matrix = Eigen::MatrixXd;

// The limit on multiplications.
constexpr double kWorkloadWork = 3e9;

Matrix dense_matrix(const std::vector<MatrixEntry>& entries, uint32_t size) {
  Matrix matrix = Matrix::Zero(size, size);
  for (const MatrixEntry& entry : entries) matrix(entry.row, entry.column) += entry.value;
  return matrix;
}

// Sets the diagonal so that each row adds up to zero.
Matrix as_generator(Matrix rates) {
  rates.diagonal().setZero();
  const Eigen::VectorXd exits = rates.rowwise().sum();
  rates.diagonal() = -exits;
  return rates;
}

Eigen::RowVectorXd stationary_phases(const Matrix& generator) {
  MarkovChain chain{static_cast<uint32_t>(generator.rows()), {}, true};
  for (uint32_t row = 0; row < chain.states; ++row) {
    for (uint32_t column = 0; column < chain.states; ++column)
      if (row != column && generator(row, column) > 0) chain.moves.push_back({row, column, generator(row, column)});
  }
  const std::vector<double> shares = stationary_distribution(chain);
  return Eigen::Map<const Eigen::RowVectorXd>(shares.data(), generator.rows());
}

// E[step^N], where `powers` lists the first powers of `step`. Paterson and Stockmeyer's scheme needs one matrix product
// for each block of terms.
Matrix mean_power(const std::vector<Matrix>& powers, const std::vector<double>& count_tails) {
  const size_t block = powers.size() - 1;
  Matrix sum = Matrix::Zero(powers[0].rows(), powers[0].cols());
  for (size_t n = count_tails.size() + 1; n-- > 0;) {
    const double probability = (n == 0 ? 1 : count_tails[n - 1]) - (n < count_tails.size() ? count_tails[n] : 0);
    sum += std::max(0.0, probability) * powers[n % block];
    if (n % block == 0 && n > 0) sum = sum * powers.back();
  }
  return sum;
}

// The generator Q of the phase while the server is idle, with the busy periods cut out. It is the fixed point of
// Q = D0 + sum of Di E[exp(Q Si)], where Di holds the arrivals of class i. The exponential comes from uniformization.
std::optional<Matrix> idle_generator(const MarkovArrivals& process, const std::vector<ServiceTime>& services,
                                     Matrix generator) {
  const uint32_t size = process.phases;
  double terms = 0;
  for (const ServiceTime& service : services) terms += static_cast<double>(service.count_tails.size());
  const double block = std::ceil(std::sqrt(terms + 1));
  const double work_per_round = (size * size + 100.0) * (2 * block * size + 2 * terms);
  const Matrix silent = dense_matrix(process.silent, size);
  const double rate = process.fastest_rate();
  std::vector<Matrix> powers(static_cast<size_t>(block) + 1, Matrix::Identity(size, size));
  for (auto rounds = static_cast<int64_t>(kWorkloadWork / work_per_round); rounds > 0; --rounds) {
    powers[1] = powers[0] + generator / rate;
    for (size_t n = 2; n < powers.size(); ++n) powers[n] = powers[n - 1] * powers[1];
    Matrix next = silent;
    for (size_t i = 0; i < services.size(); ++i) {
      const Matrix after_service = mean_power(powers, services[i].count_tails);
      for (const MatrixEntry& move : process.arrivals[i])
        next.row(move.row) += move.value * after_service.row(move.column);
    }
    next = as_generator(next);
    const bool has_settled =
        ((next - generator).cwiseAbs().rowwise().sum().array() <= -1e-12 * next.diagonal().array()).all();
    generator = next;
    if (has_settled) return generator;
  }
  return std::nullopt;
}

// A solution x of x generator = right, where `right` adds up to zero. It is the one with x = 0 in the commonest phase.
Eigen::RowVectorXd solve_singular(const Matrix& generator, const Eigen::RowVectorXd& shares, Eigen::RowVectorXd right) {
  Eigen::Index common = 0;
  shares.maxCoeff(&common);
  std::vector<MatrixEntry> entries = {{static_cast<uint32_t>(common), static_cast<uint32_t>(common), 1}};
  for (uint32_t row = 0; row < generator.rows(); ++row) {
    for (uint32_t column = 0; column < generator.rows(); ++column)
      if (column != common && generator(row, column) != 0) entries.push_back({column, row, generator(row, column)});
  }
  right(common) = 0;
  const std::vector<double> solution = solve_linear(entries, {right.begin(), right.end()});
  return Eigen::Map<const Eigen::RowVectorXd>(solution.data(), generator.rows());
}

}  // namespace

double MarkovArrivals::fastest_rate() const {
  std::vector<double> rates(phases);
  for (const MatrixEntry& move : silent) rates[move.row] += move.value;
  for (const auto& moves : arrivals) {
    for (const MatrixEntry& move : moves) rates[move.row] += move.value;
  }
  return std::ranges::max(rates);
}

// The transform V(s) of the work in each phase obeys V(s) (s I + D0 + sum of Di E[exp(-s Si)]) = s idle, where `idle`
// is the probability of each phase with an idle server. The terms of first order in s give the mean work up to a
// multiple of the stationary phases, and those of second order give that multiple.
std::optional<std::vector<WorkFound>> work_found_by_arrivals(const MarkovArrivals& process,
                                                             const std::vector<ServiceTime>& services) {
  const uint32_t size = process.phases;
  Matrix generator = dense_matrix(process.silent, size);
  Matrix work_rates = Matrix::Zero(size, size);
  Eigen::VectorXd residuals = Eigen::VectorXd::Zero(size);
  std::vector<Eigen::VectorXd> class_rates;
  for (size_t i = 0; i < services.size(); ++i) {
    const Matrix arrivals = dense_matrix(process.arrivals[i], size);
    const std::vector<double>& tails = services[i].count_tails;
    generator += arrivals;
    work_rates += arrivals * (std::reduce(tails.begin(), tails.end()) / process.fastest_rate());
    residuals += class_rates.emplace_back(arrivals.rowwise().sum()) * (services[i].second_moment / 2);
  }
  generator = as_generator(generator);
  const std::optional<Matrix> while_idle = idle_generator(process, services, generator);
  if (!while_idle) return std::nullopt;

  const Eigen::RowVectorXd shares = stationary_phases(generator);
  const Eigen::VectorXd loads = work_rates.rowwise().sum();
  const double spare = 1 - shares.dot(loads);
  const Eigen::RowVectorXd idle = stationary_phases(*while_idle) * spare;
  Eigen::RowVectorXd work = solve_singular(generator, shares, shares - shares * work_rates - idle);
  work += shares * ((shares.dot(residuals) - work.sum() + work.dot(loads)) / spare);
  std::vector<WorkFound> found;
  for (const Eigen::VectorXd& rates : class_rates)
    found.push_back({std::max(0.0, work.dot(rates) / shares.dot(rates)), idle.dot(rates) / shares.dot(rates)});
  return found;
}

}  // namespace linklab

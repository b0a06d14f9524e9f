#include "stats/estimation/sample_size.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace linklab {
namespace {

// The values of X in one narrow range: their probability, and what they contribute to E[X^order] and to its square.
struct TailPiece {
  double probability = 0;
  double mean = 0;
  double mean_square = 0;
};

std::vector<TailPiece> cut_into_pieces(const Distribution& distribution, int order) {
  constexpr double kWidth = 1.05;
  constexpr double kNegligible = 1e-30;
  constexpr size_t kMaxPieces = 2000;
  std::vector<TailPiece> pieces;
  // Values are counted in units of the mean, so that their powers stay in range.
  const double unit = distribution.mean();
  double edge = 0.01;
  for (double above = 1; above > kNegligible && pieces.size() < kMaxPieces; edge *= kWidth) {
    const double beyond = distribution.survival(edge * kWidth * unit);
    const double value = std::pow(edge * std::sqrt(kWidth), order);
    pieces.push_back({above - beyond, (above - beyond) * value, (above - beyond) * value * value});
    above = beyond;
  }
  return pieces;
}

// A sample of n draws seldom has a value beyond the top 1/n of the distribution. This finds the n from which the part
// of the mean that lies out there is small beside the standard error that the sample shows.
double draws_to_reach_the_tail(const Distribution& distribution, int order) {
  constexpr double kMaxBiasInStandardErrors = 0.9;
  const std::vector<TailPiece> pieces = cut_into_pieces(distribution, order);
  std::vector<double> seen_square = {0};
  for (const TailPiece& piece : pieces) seen_square.push_back(seen_square.back() + piece.mean_square);
  TailPiece unseen;
  for (size_t i = pieces.size(); i-- > 0;) {
    unseen.probability += pieces[i].probability;
    unseen.mean += pieces[i].mean;
    if (unseen.probability < 1e-15) continue;
    const double standard_error = std::sqrt(seen_square[i] * unseen.probability);
    if (unseen.mean > kMaxBiasInStandardErrors * standard_error) return 1 / unseen.probability;
  }
  return 0;
}

}  // namespace

// If rare values dominate the mean, this ratio is the number of draws for each of them.
double min_draws_for_mean(double mean, double mean_square) {
  constexpr double kMinRareValues = 50;
  if (!std::isfinite(mean_square)) return INFINITY;
  return mean > 0 ? kMinRareValues * mean_square / (mean * mean) : 0;
}

double min_draws_for_moment(const Distribution& distribution, int order) {
  if (distribution.is_constant()) return 0;
  const double draws = min_draws_for_mean(distribution.moment(order), distribution.moment(2 * order));
  if (!std::isfinite(draws) || std::isfinite(distribution.max())) return draws;
  return std::max(draws, draws_to_reach_the_tail(distribution, order));
}

}  // namespace linklab

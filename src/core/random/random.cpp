#include "core/random/random.h"

#include <algorithm>
#include <cmath>

namespace linklab {
namespace {

// With the tail starting here, 256 layers of equal area exactly cover the density.
constexpr double kTailStart = 7.69711747013104972;

Ziggurat build_ziggurat() noexcept {
  const double area = (kTailStart + 1) * std::exp(-kTailStart);
  Ziggurat z{};
  z.edge[0] = kTailStart + 1;
  z.edge[1] = kTailStart;
  for (size_t i = 1; i + 1 < Ziggurat::kLayers; ++i) z.edge[i + 1] = -std::log(area / z.edge[i] + std::exp(-z.edge[i]));
  for (size_t i = 0; i <= Ziggurat::kLayers; ++i) z.height[i] = std::exp(-z.edge[i]);
  return z;
}

// One step of SplitMix64.
uint64_t scramble(uint64_t word) {
  word += 0x9e3779b97f4a7c15;
  word = (word ^ (word >> 30)) * 0xbf58476d1ce4e5b9;
  word = (word ^ (word >> 27)) * 0x94d049bb133111eb;
  return word ^ (word >> 31);
}

uint64_t absorb(uint64_t key, std::string_view text) {
  for (const char letter : text) key = scramble(key ^ static_cast<unsigned char>(letter));
  return scramble(key ^ (text.size() << 8));
}

}  // namespace

const Ziggurat kExponentialZiggurat = build_ziggurat();

Random::Random(uint64_t seed, std::string_view node, std::string_view purpose) {
  uint64_t key = absorb(absorb(scramble(seed), node), purpose);
  for (uint64_t& word : state_) word = key = scramble(key);
}

Random Random::branch(uint64_t index) const {
  Random other = *this;
  for (uint64_t& word : other.state_) word = scramble(word ^ index);
  return other;
}

double Random::exponential_at_rim(size_t layer, double x) {
  if (layer == 0) return kTailStart + exponential();
  const auto& height = kExponentialZiggurat.height;
  const double y = height[layer] + (height[layer + 1] - height[layer]) * uniform();
  return y < std::exp(-x) ? x : exponential();
}

// This is rejection sampling from the exponential distribution, which needs no logarithm.
double Random::normal() {
  for (;;) {
    const double x = exponential();
    if (2 * exponential() >= (x - 1) * (x - 1)) return chance(0.5) ? x : -x;
  }
}

// This is Marsaglia and Tsang's method, whose cost does not grow with the shape.
double Random::gamma(double shape) {
  const double d = shape - 1.0 / 3;
  for (;;) {
    const double x = normal();
    const double root = 1 + x / std::sqrt(9 * d);
    if (root <= 0) continue;
    const double cube = root * root * root;
    if (-exponential() < x * x / 2 + d * (1 - cube + std::log(cube))) return d * cube;
  }
}

uint64_t Random::geometric(double success) {
  constexpr double kMax = 0x1p62;
  if (success >= 1) return 0;
  if (success <= 0) return static_cast<uint64_t>(kMax);
  return static_cast<uint64_t>(std::min(exponential() / -std::log1p(-success), kMax));
}

}  // namespace linklab

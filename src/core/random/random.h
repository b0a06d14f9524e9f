#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <string_view>

namespace linklab {

// Layers of equal area under e^-x, for Marsaglia and Tsang's ziggurat method.
struct Ziggurat {
  static constexpr size_t kLayers = 256;
  std::array<double, kLayers + 1> edge;
  std::array<double, kLayers + 1> height;
};
extern const Ziggurat kExponentialZiggurat;

// One stream of random numbers from Blackman and Vigna's xoshiro256++ generator. The same seed and names always give
// the same values. It has its own transforms, because the std:: distributions differ between libraries.
class Random {
 public:
  // Streams are keyed by name, so that changing one node leaves the draws of the others alone.
  Random(uint64_t seed, std::string_view node, std::string_view purpose);

  // Derives an independent stream, which depends only on the index and the current state of this one.
  Random branch(uint64_t index) const;

  uint64_t bits() {
    const uint64_t result = std::rotl(state_[0] + state_[3], 23) + state_[0];
    const uint64_t shifted = state_[1] << 17;
    state_[2] ^= state_[0];
    state_[3] ^= state_[1];
    state_[1] ^= state_[2];
    state_[0] ^= state_[3];
    state_[2] ^= shifted;
    state_[3] = std::rotl(state_[3], 45);
    return result;
  }

  // Uniform in [0, 1).
  double uniform() { return unit_interval(bits()); }
  bool chance(double probability) { return uniform() < probability; }
  // A uniform integer in [0, count).
  uint32_t below(size_t count) { return static_cast<uint32_t>(uniform() * static_cast<double>(count)); }

  // Exponential with mean 1.
  double exponential() {
    const uint64_t word = bits();
    const size_t layer = word % Ziggurat::kLayers;
    const double x = unit_interval(word) * kExponentialZiggurat.edge[layer];
    return x < kExponentialZiggurat.edge[layer + 1] ? x : exponential_at_rim(layer, x);
  }

  // Normal with mean 0 and standard deviation 1.
  double normal();
  // Gamma with scale 1, for a shape of at least 1.
  double gamma(double shape);
  // The number of failures before the first success, limited to 2^62.
  uint64_t geometric(double success);

 private:
  static double unit_interval(uint64_t word) { return static_cast<double>(static_cast<int64_t>(word >> 11)) * 0x1p-53; }
  double exponential_at_rim(size_t layer, double x);

  std::array<uint64_t, 4> state_{};
};

}  // namespace linklab

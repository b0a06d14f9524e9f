#pragma once

#include <algorithm>
#include <chrono>
#include <compare>
#include <cstdint>

namespace linklab {

// A real number with a unit. The compiler refuses to mix up different units.
template <class Kind>
struct Quantity {
  double value = 0;

  constexpr Quantity() = default;
  constexpr explicit Quantity(double amount) : value(amount) {}

  friend constexpr auto operator<=>(Quantity, Quantity) = default;
  friend constexpr Quantity operator+(Quantity a, Quantity b) { return Quantity(a.value + b.value); }
  friend constexpr Quantity operator-(Quantity a, Quantity b) { return Quantity(a.value - b.value); }
  friend constexpr Quantity operator*(Quantity a, double factor) { return Quantity(a.value * factor); }
  friend constexpr Quantity operator/(Quantity a, double divisor) { return Quantity(a.value / divisor); }
  friend constexpr double operator/(Quantity a, Quantity b) { return a.value / b.value; }
  constexpr Quantity& operator+=(Quantity other) { return *this = *this + other; }
  constexpr Quantity& operator-=(Quantity other) { return *this = *this - other; }
};

using Seconds = Quantity<struct SecondsKind>;
using Rate = Quantity<struct PerSecondKind>;
using Bits = Quantity<struct BitsKind>;
using Bandwidth = Quantity<struct BitsPerSecondKind>;

constexpr Bits bytes(double count) { return Bits(8 * count); }
constexpr double in_bytes(Bits size) { return size.value / 8; }
constexpr Seconds operator/(Bits size, Bandwidth bandwidth) { return Seconds(size.value / bandwidth.value); }
constexpr double operator*(Rate rate, Seconds time) { return rate.value * time.value; }
constexpr Seconds period_of(Rate rate) { return Seconds(1 / rate.value); }
constexpr Rate rate_of(Seconds period) { return Rate(1 / period.value); }

// Model time: whole nanoseconds since the start of the run, or a span of them.
using Time = std::chrono::nanoseconds;

inline constexpr Time kNever = Time::max();
// Runs and single draws stop at a century, so that adding two times cannot overflow.
inline constexpr Time kLongestTime = std::chrono::hours(24 * 365 * 100);

constexpr double in_nanos(Time time) { return static_cast<double>(time.count()); }
constexpr Seconds to_seconds(Time time) { return Seconds(in_nanos(time) / 1e9); }

// The nearest model time to a span that is not negative.
constexpr Time nearest_time(double nanos) {
  const double shifted = std::min(nanos + 0.5, in_nanos(kLongestTime));
  return Time(static_cast<int64_t>(shifted));
}
constexpr Time to_time(Seconds span) { return nearest_time(span.value * 1e9); }
constexpr bool is_whole_nanoseconds(Seconds span) {
  const double rest = span.value * 1e9 - in_nanos(to_time(span));
  return -1e-6 < rest && rest < 1e-6;
}

// Rounds a series of spans to nanoseconds and carries each remainder into the next,
// so that a stream of 5.12 ns packets keeps its rate.
class TimeRounder {
 public:
  Time operator()(Seconds span) {
    // A long span would overflow the fixed-point format, so its whole nanoseconds are set aside.
    if (span > Seconds(2)) [[unlikely]] {
      const double nanos = std::min(span.value * 1e9, in_nanos(kLongestTime));
      const Time whole(static_cast<int64_t>(nanos));
      return whole + add(static_cast<int64_t>((nanos - in_nanos(whole)) * kOne));
    }
    return add(static_cast<int64_t>(span.value * (1e9 * kOne)));
  }

 private:
  // The carry is kept in fixed point, so that each span does not wait for a floating-point result from the previous
  // one.
  static constexpr int kFractionBits = 32;
  static constexpr int64_t kOne = int64_t{1} << kFractionBits;

  Time add(int64_t fixed) {
    const int64_t sum = fixed + carry_;
    carry_ = sum & (kOne - 1);
    return Time(sum >> kFractionBits);
  }

  int64_t carry_ = kOne / 2;
};

}  // namespace linklab

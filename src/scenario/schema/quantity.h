#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "core/error.h"

namespace linklab {

enum class Dimension { kNumber, kTime, kRate, kBandwidth, kSize, kProbability };
inline constexpr std::array kAllDimensions = {Dimension::kNumber,    Dimension::kTime, Dimension::kRate,
                                              Dimension::kBandwidth, Dimension::kSize, Dimension::kProbability};

// The amount in seconds, per second, bits a second or bits; finite and not negative.
// Where a time is expected, a rate means its reciprocal. `what` names the key in messages.
double parse_quantity(std::string_view text, Dimension dimension, const SourceLocation& location,
                      std::string_view what);

// Decimal (`10_000`, `2e3`) or hexadecimal (`0x1021`).
uint64_t parse_count(std::string_view text, const SourceLocation& location, std::string_view what);

// A number with nothing after it, or none.
std::optional<double> plain_number(std::string_view text);

// Text that parse_quantity reads back to twelve digits.
std::string quantity_text(double amount, Dimension dimension);

}  // namespace linklab

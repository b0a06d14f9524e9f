#include "experiment/sweep/axis.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "core/text/text.h"

namespace linklab {
namespace {

struct AxisUnit {
  Dimension dimension;
  std::string_view name;
};
// A rate is also accepted as a time (its reciprocal), so rates are tried first.
constexpr std::array<AxisUnit, 6> kAxisUnits = {{{Dimension::kNumber, ""},
                                                 {Dimension::kProbability, ""},
                                                 {Dimension::kRate, "/s"},
                                                 {Dimension::kTime, "s"},
                                                 {Dimension::kBandwidth, "bit/s"},
                                                 {Dimension::kSize, "bit"}}};

struct Quantities {
  std::vector<double> numbers;
  AxisUnit unit;
};

// Parses the texts as quantities. Returns nothing unless all have the same dimension.
std::optional<Quantities> parse_quantities(const std::vector<std::string>& texts) {
  for (const AxisUnit& unit : kAxisUnits) {
    Quantities amounts{{}, unit};
    try {
      for (const std::string& text : texts) amounts.numbers.push_back(parse_quantity(text, unit.dimension, {}, ""));
      return amounts;
    } catch (const InputError&) {
      continue;
    }
  }
  return std::nullopt;
}

// Returns the unit of a quantity, such as "ms" for "2.5 ms".
std::string unit_after_number(std::string_view text) {
  size_t length = text.size();
  while (length > 0 && !plain_number(text.substr(0, length))) --length;
  return std::string(trim(text.substr(length)));
}

// Expands from:to:step. Values are written in the step's unit, where they are roundest. A step such as x10 multiplies.
void add_range(const std::string& range, const SourceLocation& location, std::vector<std::string>& values) {
  std::vector<std::string> parts = split(range, ':');
  for (std::string& part : parts) part = trim(part);
  const bool multiplies = lower_case(parts.back()).starts_with('x');
  const double factor = multiplies ? plain_number(parts.back().substr(1)).value_or(0) : 1;
  if (multiplies) parts.back() = parts.front();
  const std::optional<Quantities> amounts = parts.size() == 3 ? parse_quantities(parts) : std::nullopt;
  if (!amounts) {
    throw InputError(location, in_quotes(range) + " is not a range of three quantities of the same kind",
                     "Write from:to:step, each with its unit, as in 0.1:0.9:0.1, 1ms:5ms:500us or 1ms:1s:x10.");
  }
  const double from = amounts->numbers[0];
  const double to = amounts->numbers[1];
  const double step = amounts->numbers[2];
  if (multiplies && (from == 0 || factor <= 1 || std::isinf(factor)))
    throw InputError(location, "this range would never reach its end", "Start above zero, and give a factor above 1.");
  if (step == 0) throw InputError(location, "the step is zero", "Give a step above zero.");
  if (to < from) throw InputError(location, "the range ends before it starts", "Write from:to:step, the lower first.");
  const double steps = std::floor((multiplies ? std::log(to / from) / std::log(factor) : (to - from) / step) + 1e-9);
  if (steps + static_cast<double>(values.size()) >= kMaxSweepRuns) {
    throw InputError(location, "that makes more runs than the limit of " + format_count(kMaxSweepRuns),
                     "Take a longer step.");
  }
  const std::string unit = unit_after_number(parts[2]);
  const double unit_size = parse_quantity("1" + unit, amounts->unit.dimension, location, "the step");
  for (int i = 0; i <= steps; ++i)
    values.push_back(
        fmt::format("{:.12g}{}", (multiplies ? from * std::pow(factor, i) : from + i * step) / unit_size, unit));
}

bool is_range(std::string_view value) {
  return value.find(':') != std::string_view::npos && value.find_first_of("0123456789.-") == 0;
}

}  // namespace

result::Axis parse_axis(const Setting& setting) {
  std::vector<std::string> values;
  for (const std::string& word : split_outside_brackets(setting.value)) {
    const std::string value(trim(word));
    if (value.empty())
      throw InputError(setting.location, "one of the values is empty", "Separate them with single commas.");
    is_range(value) ? add_range(value, setting.location, values) : values.push_back(value);
  }
  result::Axis axis;
  axis.set_path(setting.path);
  axis.mutable_values()->Add(values.begin(), values.end());
  if (const std::optional<Quantities> amounts = parse_quantities(values)) {
    axis.mutable_numbers()->Add(amounts->numbers.begin(), amounts->numbers.end());
    axis.set_unit(std::string(amounts->unit.name));
  }
  return axis;
}

Dimension dimension_of(const result::Axis& axis) {
  return std::ranges::find(kAxisUnits, axis.unit(), &AxisUnit::name)->dimension;
}

}  // namespace linklab

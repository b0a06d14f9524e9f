#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "core/units.h"

// String helpers: splitting, escaping users' text for each kind of output, and formatting numbers for people. All text
// is UTF-8.
namespace linklab {

std::string lower_case(std::string_view text);
std::string_view trim(std::string_view text);
std::vector<std::string> split(std::string_view text, char separator);
// Splits at the commas that are outside brackets and braces.
std::vector<std::string> split_outside_brackets(std::string_view text);
// Joins words as in "a, b or c".
std::string join_words(const std::vector<std::string>& words, std::string_view conjunction = "or");
// Returns the width on a terminal, counting each character as one column.
size_t display_width(std::string_view text);

// Escapes control characters, so that users' text cannot send commands to a terminal.
std::string printable(std::string_view text);
// Escapes, quotes and shortens text for use in a message.
std::string in_quotes(std::string_view text);
// Shortens text to at most `max` characters, ending it with an ellipsis if it was cut.
std::string shortened(std::string_view text, size_t max);
// Quotes a CSV field where needed, and keeps spreadsheets from running it as a formula.
std::string csv_field(std::string_view text);
std::string json_string(std::string_view text);

// Returns "Did you mean 'x'?" if a choice is close to the word, and otherwise lists the choices.
std::string suggest(std::string_view word, const std::vector<std::string>& choices);

// Formats a number with three significant digits and thousands separators.
std::string format_number(double value);
std::string format_count(uint64_t count);
// Formats a count with its noun, as in "1 packet" or "2,000 packets".
std::string format_count(uint64_t count, std::string_view noun);
std::string format_percent(double fraction);
std::string format_time(Seconds time);
std::string format_rate(Rate rate);
std::string format_bandwidth(Bandwidth bandwidth);

struct DisplayUnit {
  double size = 1;
  std::string_view name;
};
// Chooses the unit in which a time is easiest to read.
DisplayUnit time_unit_for(Seconds time);
// Formats a number with a fixed count of decimals and thousands separators.
std::string format_fixed(double value, int decimals);
// Returns how many decimals are needed to show `digits` significant digits.
int decimals_for(double value, int digits);

}  // namespace linklab

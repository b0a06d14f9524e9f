#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "core/units.h"

namespace linklab {

std::string lower_case(std::string_view text);
std::string_view trim(std::string_view text);
std::vector<std::string> split(std::string_view text, char separator);
// At the commas that no bracket or brace encloses.
std::vector<std::string> split_outside_brackets(std::string_view text);
// "a, b or c".
std::string join_words(const std::vector<std::string>& words, std::string_view last_joint = "or");
// Columns that the text fills on a terminal, taking each character as one.
size_t display_width(std::string_view text);

// Users' text with its control characters spelt out, so that it cannot drive a terminal.
std::string printable(std::string_view text);
// The same in quotes and cut to a readable length, for messages.
std::string in_quotes(std::string_view text);
// To at most that many characters, the last of them an ellipsis.
std::string shortened(std::string_view text, size_t max);
// A CSV field that no spreadsheet runs as a formula.
std::string csv_field(std::string_view text);
std::string json_string(std::string_view text);

// "Did you mean 'x'?" if a choice is near the word, or else a list of the choices.
std::string suggest(std::string_view word, const std::vector<std::string>& choices);

// Three significant digits, with separators for thousands.
std::string format_number(double value);
std::string format_count(uint64_t count);
// "1 packet", "2,000 packets".
std::string format_count(uint64_t count, std::string_view noun);
std::string format_percent(double share);
std::string format_time(Seconds time);
std::string format_rate(Rate rate);
std::string format_bandwidth(Bandwidth bandwidth);

struct DisplayUnit {
  double size = 1;
  std::string_view name;
};
// The unit in which a time reads best.
DisplayUnit time_unit_for(Seconds time);
// With that many decimals, and separators for thousands.
std::string format_fixed(double value, int decimals);
// The decimals that show that many significant digits.
int decimals_for(double value, int digits);

}  // namespace linklab

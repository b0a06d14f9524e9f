#pragma once

#include <initializer_list>
#include <string>
#include <string_view>

#include "core/units.h"

namespace linklab {

// Interprets the headings of a table's columns, as people and programs write them.

using HeaderWords = std::initializer_list<std::string_view>;

// Whether a heading such as "frame.len", "Time (ms)" or "timeMs" has one of the words.
bool heading_has(const std::string& heading, HeaderWords wanted);
bool is_rate_heading(const std::string& heading);
// The unit of time that the heading names, or else seconds.
Time time_unit_in(const std::string& heading);

}  // namespace linklab

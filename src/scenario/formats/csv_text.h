#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace linklab {

// A semicolon or a tab if the last line has one outside quotes, and otherwise a comma.
// The last line holds data, whereas a title may hold any punctuation.
char csv_separator(std::string_view text);

// The cells of a line, unquoted and trimmed, without the empty ones at its end.
std::vector<std::string> csv_cells(std::string_view line, char separator);

// A `#` comment or a Markdown fence, but not a spreadsheet's error value such as #N/A or #DIV/0!.
bool is_remark(std::string_view line);

// Takes the first line off the text, and returns it.
std::string_view take_line(std::string_view& text);

}  // namespace linklab

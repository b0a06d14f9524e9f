#pragma once

#include <string>
#include <string_view>
#include <vector>

// Splits CSV text as spreadsheets and people write it. The readers of replay files, traces and matrices share these
// helpers.
namespace linklab {

// Detects the separator: a semicolon or a tab if the last line has one outside quotes, and otherwise a comma. The last
// line is used because it holds data, whereas a title may hold any punctuation.
char csv_separator(std::string_view text);

// Returns a line's cells, unquoted and trimmed, without trailing empty cells.
std::vector<std::string> csv_cells(std::string_view line, char separator);

// Returns true for a `#` comment or a Markdown code fence, but not for a spreadsheet's error value such as #N/A or
// #DIV/0!.
bool is_comment_line(std::string_view line);

// Takes the first line off the text, and returns it.
std::string_view take_line(std::string_view& text);

}  // namespace linklab

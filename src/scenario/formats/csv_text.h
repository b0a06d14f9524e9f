#pragma once

#include <string>
#include <string_view>
#include <vector>

// Splits CSV text as spreadsheets and people write it. The readers of replay files, traces and matrices share these
// helpers.
namespace linklab {

// Detects the separator: a semicolon, a tab or a comma. The rows of numbers decide, because a title or a footer may
// hold any punctuation.
char csv_separator(std::string_view text);

// Returns a line's cells, unquoted and trimmed, without trailing empty cells.
std::vector<std::string> csv_cells(std::string_view line, char separator);

// Returns true for a `#` comment or a Markdown code fence, but not for a spreadsheet's error value such as #N/A or
// #DIV/0!.
bool is_comment_line(std::string_view line);

// Whether a cell starts with a word such as "Total" or "Average", which labels a summary row.
bool is_summary_label(std::string_view cell);

// Takes the first line off the text, and returns it.
std::string_view take_line(std::string_view& text);

// Takes the first row off the text, and returns it. A row is one line, unless a quoted cell holds line breaks.
std::string_view take_csv_row(std::string_view& text);

}  // namespace linklab

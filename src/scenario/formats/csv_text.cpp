#include "scenario/formats/csv_text.h"

#include <algorithm>

#include "core/limits.h"
#include "core/text/text.h"

namespace linklab {

char csv_separator(std::string_view text) {
  std::string_view last;
  while (!text.empty()) {
    const std::string_view line = trim(take_line(text));
    if (!line.empty() && !is_comment_line(line)) last = line;
  }
  bool is_quoted = false;
  for (const char letter : last) {
    if (letter == '"') is_quoted = !is_quoted;
    if (!is_quoted && (letter == ';' || letter == '\t')) return letter;
  }
  return ',';
}

std::vector<std::string> csv_cells(std::string_view line, char separator) {
  std::vector<std::string> cells(1);
  bool is_quoted = false;
  char previous = 0;
  for (const char letter : line) {
    if (letter == '"') {
      if (!is_quoted && previous == '"') cells.back() += letter;
      is_quoted = !is_quoted;
    } else if (letter == separator && !is_quoted) {
      if (cells.size() > limits::kValuesInFile) break;
      cells.emplace_back();
    } else {
      cells.back() += letter;
    }
    previous = letter;
  }
  for (std::string& cell : cells) cell = std::string(trim(cell));
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

bool is_comment_line(std::string_view line) {
  line = trim(line);
  if (!line.starts_with('#')) return line.starts_with("```");
  const std::string_view cell = line.substr(0, line.find_first_of(",;\t"));
  const bool is_shouted = cell.find_first_of(" abcdefghijklmnopqrstuvwxyz") == std::string_view::npos;
  return !is_shouted || !(cell.ends_with('!') || cell.ends_with('?') || cell.starts_with("#N"));
}

std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(text.size(), line.size() + 1));
  return line;
}

}  // namespace linklab

#include "scenario/formats/csv_text.h"

#include <algorithm>
#include <array>
#include <map>

#include "core/limits.h"
#include "core/text/text.h"

namespace linklab {
namespace {

constexpr std::string_view kSeparators = ",;\t";

// A comma may be a decimal mark, so it separates only where no semicolon or tab does.
char separator_of_row(std::string_view row) {
  bool is_quoted = false;
  for (const char letter : row) {
    if (letter == '"') is_quoted = !is_quoted;
    if (!is_quoted && (letter == ';' || letter == '\t')) return letter;
  }
  return ',';
}

bool starts_like_number(const std::string& cell) {
  const size_t at = cell.find_first_not_of("+-.");
  return at <= 2 && cell[at] >= '0' && cell[at] <= '9';
}

// Finds the quote that closes the one at `open`. A stray quote has none that also ends a cell, and gives npos.
size_t closing_quote(std::string_view text, size_t open) {
  size_t close = text.find('"', open + 1);
  while (close != std::string_view::npos && text.substr(close).starts_with("\"\"")) close = text.find('"', close + 2);
  if (close == std::string_view::npos) return close;
  const size_t next = text.find_first_not_of(' ', close + 1);
  const bool ends_cell =
      next == std::string_view::npos || text[next] == '\n' || kSeparators.find(text[next]) != std::string_view::npos;
  return ends_cell ? close : std::string_view::npos;
}

}  // namespace

char csv_separator(std::string_view text) {
  constexpr int kEnoughRows = 100;
  std::map<char, int> votes;
  char leader = 0;
  char of_last_row = ',';
  while (!text.empty() && votes[leader] < kEnoughRows) {
    const std::string_view row = trim(take_csv_row(text));
    if (row.empty() || is_comment_line(row)) continue;
    of_last_row = separator_of_row(row);
    if (std::ranges::count_if(csv_cells(row, of_last_row), starts_like_number) < 2) continue;
    if (++votes[of_last_row] >= votes[leader]) leader = of_last_row;
  }
  return leader != 0 ? leader : of_last_row;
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

bool is_summary_label(std::string_view cell) {
  constexpr auto kWords = std::to_array<std::string_view>(
      {"total", "totals",  "subtotal", "grand",   "sum",   "summary", "mean",  "average", "avg",   "median",
       "min",   "minimum", "max",      "maximum", "count", "std",     "stdev", "stddev",  "summe", "gesamt"});
  if (cell.empty() || cell.front() < 'A') return false;
  return std::ranges::find(kWords, lower_case(cell.substr(0, cell.find_first_of(" :.(")))) != kWords.end();
}

std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(text.size(), line.size() + 1));
  return line;
}

std::string_view take_csv_row(std::string_view& text) {
  std::string_view rest = text;
  const std::string_view line = take_line(rest);
  if (line.find('"') == std::string_view::npos || is_comment_line(line)) return take_line(text);
  size_t end = 0;
  for (bool starts_cell = true; end < text.size() && text[end] != '\n'; ++end) {
    if (starts_cell && text[end] == '"') {
      const size_t close = closing_quote(text, end);
      if (close != std::string_view::npos) end = close;
    }
    starts_cell = kSeparators.find(text[end]) != std::string_view::npos || (starts_cell && text[end] == ' ');
  }
  const std::string_view row = text.substr(0, end);
  text.remove_prefix(std::min(text.size(), end + 1));
  return row;
}

}  // namespace linklab

#include "scenario/formats/markov/matrix_text.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <span>

#include "core/limits.h"
#include "core/text/text.h"
#include "scenario/formats/csv_text.h"
#include "scenario/schema/quantity.h"

namespace linklab {
namespace {

bool is_matrix_number(const std::string& cell) { return matrix_number(cell).has_value(); }

std::vector<std::string> matrix_cells(std::string_view line, char separator) {
  std::vector<std::string> cells = csv_cells(line, separator);
  if (separator == ' ') std::erase(cells, "");
  for (std::string& cell : cells) {
    std::string pointed = cell;
    std::replace(pointed.begin(), pointed.end(), ',', '.');
    if (pointed != cell && is_matrix_number(pointed)) cell = pointed;
  }
  return cells;
}

// Spaces separate only where nothing else does.
char matrix_separator(const std::string& text, const std::vector<std::string>& lines) {
  const char separator = csv_separator(text);
  const auto last =
      std::find_if(lines.rbegin(), lines.rend(), [](const std::string& line) { return !trim(line).empty(); });
  const bool is_one_cell = last != lines.rend() && last->find(separator) == std::string::npos && !matrix_number(*last);
  return is_one_cell ? ' ' : separator;
}

std::vector<MatrixRow> matrix_lines(const std::string& text, const std::string& source) {
  // A row with line breaks in a cell is followed by empty lines, so that later rows keep their line numbers.
  std::vector<std::string> lines;
  for (std::string_view rest = text; !rest.empty();) {
    const std::string_view row = take_csv_row(rest);
    std::string& line = lines.emplace_back(is_comment_line(row) ? "" : row);
    std::ranges::replace(line, '\n', ' ');
    lines.resize(lines.size() + std::ranges::count(row, '\n'));
  }
  const char separator = matrix_separator(text, lines);
  std::vector<MatrixRow> rows;
  size_t count = 0;
  for (size_t index = 0; index < lines.size(); ++index) {
    MatrixRow row{matrix_cells(lines[index], separator), {source, static_cast<int>(index + 1)}};
    count += row.cells.size();
    if (count > limits::kValuesInFile)
      throw InputError(row.location, "the file has over " + format_count(limits::kValuesInFile, "cell"),
                       "Use fewer states.");
    if (!row.cells.empty()) rows.push_back(std::move(row));
  }
  return rows;
}

// Numbers are taken as state names only if they count up by one, so that a matrix that is not square remains an error.
bool counts_up(const std::vector<std::string>& cells) {
  const std::optional<double> first = plain_number(cells.front());
  if (!first || *first != std::floor(*first) || cells.size() < 2) return false;
  for (size_t index = 1; index < cells.size(); ++index) {
    if (plain_number(cells[index]) != *first + static_cast<double>(index)) return false;
  }
  return true;
}

std::vector<std::string> picked(const std::vector<std::string>& cells, const std::vector<size_t>& columns) {
  std::vector<std::string> some;
  for (const size_t column : columns) some.push_back(cells[column]);
  return some;
}

// Reorders the columns if the header lists the states in a different order from the rows.
void match_columns(const std::vector<std::string>& header, MatrixText& matrix) {
  std::map<std::string, size_t> column_of;
  for (const std::string& name : header) column_of.emplace(name, column_of.size());
  if (column_of.size() != header.size() || header.size() != matrix.names.size()) return;
  for (size_t column = 0; column < header.size(); ++column) column_of.emplace(lower_case(header[column]), column);
  std::vector<size_t> columns;
  const MatrixRow* unmatched_row = nullptr;
  bool goes_by_position = true;
  for (size_t row = 0; row < matrix.names.size(); ++row) {
    const std::string& name = matrix.names[row];
    const auto found = column_of.find(column_of.contains(name) ? name : lower_case(name));
    if (found == column_of.end()) {
      unmatched_row = &matrix.rows[row];
    } else {
      columns.push_back(found->second);
      goes_by_position = goes_by_position && found->second == row;
    }
  }
  if (goes_by_position || (unmatched_row != nullptr && counts_up(header))) return;
  if (unmatched_row != nullptr) {
    const std::string& name = matrix.names[unmatched_row - matrix.rows.data()];
    throw InputError(unmatched_row->location, "the header has no column for the state " + in_quotes(name),
                     suggest(name, header));
  }
  for (MatrixRow& row : matrix.rows) {
    if (row.cells.size() == columns.size()) row.cells = picked(row.cells, columns);
  }
}

// A row as wide as the last one counts as data, not as a title, so that a bad cell in it is reported.
bool starts_matrix(const MatrixRow& row, size_t width) {
  const auto numbers = static_cast<size_t>(std::count_if(row.cells.begin(), row.cells.end(), is_matrix_number));
  return numbers > 0 && (2 * numbers >= row.cells.size() || row.cells.size() == width);
}

// Takes out empty columns, and brings a column of names to the front.
void tidy_columns(std::span<MatrixRow> rows, std::vector<std::string>& header) {
  const size_t width = rows.back().cells.size();
  if (std::ranges::any_of(rows, [&](const MatrixRow& row) { return row.cells.size() != width; })) return;
  std::vector<size_t> kept;
  for (size_t column = 0; column < width; ++column) {
    const auto all = [&](auto test) {
      return std::ranges::all_of(rows, [&](const MatrixRow& row) { return test(row.cells[column]); });
    };
    if (all(std::mem_fn(&std::string::empty))) continue;
    kept.insert(rows.size() > 1 && all(std::not_fn(is_matrix_number)) ? kept.begin() : kept.end(), column);
  }
  for (MatrixRow& row : rows) row.cells = picked(row.cells, kept);
  if (header.size() == width) header = picked(header, kept);
}

}  // namespace

std::optional<double> matrix_number(std::string_view text) {
  text = trim(text);
  if (constexpr std::string_view kMinus = "−"; text.starts_with(kMinus))
    return matrix_number("-" + std::string(text.substr(kMinus.size())));
  const size_t slash = text.find('/');
  std::optional<double> over = 1;
  if (slash != std::string_view::npos) {
    over = plain_number(text.substr(slash + 1));
    text = text.substr(0, slash);
  } else if (text.ends_with('%')) {
    over = 100;
    text.remove_suffix(1);
  }
  const std::optional<double> number = plain_number(text);
  if (!number || !over || *over == 0 || !std::isfinite(*number / *over)) return std::nullopt;
  return *number / *over;
}

MatrixText read_csv_matrix(const std::string& text, const std::string& source) {
  MatrixText matrix{matrix_lines(text, source), {}};
  std::vector<MatrixRow>& rows = matrix.rows;
  const auto first =
      std::ranges::find_if(rows, [&](const MatrixRow& row) { return starts_matrix(row, rows.back().cells.size()); });
  if (first == rows.end())
    throw InputError({source, 1}, "the file holds no matrix",
                     "Write a row for each state, with commas, semicolons, tabs or spaces between its numbers.");
  std::vector<std::string> header = first == rows.begin() ? std::vector<std::string>() : (first - 1)->cells;
  rows.erase(rows.begin(), first);
  // A matrix is square, so a labelled row past its last state can only be a summary.
  const size_t labelled_states = rows.front().cells.size() - 1;
  while (rows.size() > std::max<size_t>(labelled_states, 1) && is_summary_label(rows.back().cells.front()))
    rows.pop_back();
  tidy_columns(rows, header);

  std::vector<std::string> labels;
  for (const MatrixRow& row : rows) labels.push_back(row.cells.front());
  const size_t width = rows.back().cells.size();
  const bool has_labels =
      width > 1 && (!is_matrix_number(labels.front()) || (width == rows.size() + 1 && counts_up(labels)));
  const size_t states = width - (has_labels ? 1 : 0);
  const auto without_corner = [&](std::vector<std::string> cells) {
    if (cells.size() == states + 1) cells.erase(cells.begin());
    return cells;
  };
  if (rows.size() == states + 1 && counts_up(without_corner(rows.front().cells))) {
    header = rows.front().cells;
    rows.erase(rows.begin());
  }
  header = without_corner(header);
  if (header.size() == rows.size()) matrix.names = header;
  if (!has_labels) return matrix;

  matrix.names.clear();
  for (MatrixRow& row : rows) {
    matrix.names.push_back(row.cells.front());
    row.cells.erase(row.cells.begin());
  }
  match_columns(header, matrix);
  return matrix;
}

}  // namespace linklab

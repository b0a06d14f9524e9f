#include "scenario/matrix_text.h"

#include <algorithm>
#include <cmath>

#include "core/limits.h"
#include "core/text.h"
#include "scenario/csv_text.h"
#include "scenario/quantity.h"

namespace linklab {
namespace {

bool is_matrix_number(const std::string& cell) { return matrix_number(cell).has_value(); }

std::vector<std::string> matrix_cells(std::string_view line, char separator) {
  std::vector<std::string> cells = csv_cells(line, separator);
  for (std::string& cell : cells) {
    std::string pointed = cell;
    std::replace(pointed.begin(), pointed.end(), ',', '.');
    if (pointed != cell && is_matrix_number(pointed)) cell = pointed;
  }
  return cells;
}

std::vector<MatrixRow> matrix_lines(const std::string& text, const std::string& source) {
  std::vector<std::string> lines = split(text, '\n');
  for (std::string& line : lines) {
    if (trim(line).starts_with('#')) line.clear();
  }
  const char separator = csv_separator(text);
  std::vector<MatrixRow> rows;
  size_t count = 0;
  for (size_t index = 0; index < lines.size(); ++index) {
    MatrixRow row{matrix_cells(lines[index], separator), {source, static_cast<int>(index + 1)}};
    count += row.cells.size();
    if (count > limits::kValuesInFile)
      throw InputError(row.place, "the file has over " + format_count(limits::kValuesInFile, "cell"),
                       "Use fewer states.");
    if (!row.cells.empty()) rows.push_back(std::move(row));
  }
  return rows;
}

// Only numbers that count up by one pass for names, so that a matrix that is not square stays an error.
bool counts_up(const std::vector<std::string>& cells) {
  const std::optional<double> first = plain_number(cells.front());
  if (!first || *first != std::floor(*first) || cells.size() < 2) return false;
  for (size_t index = 1; index < cells.size(); ++index) {
    if (plain_number(cells[index]) != *first + static_cast<double>(index)) return false;
  }
  return true;
}

bool starts_matrix(const MatrixRow& row) {
  const auto numbers = static_cast<size_t>(std::count_if(row.cells.begin(), row.cells.end(), is_matrix_number));
  return numbers > 0 && 2 * numbers >= row.cells.size();
}

}  // namespace

std::optional<double> matrix_number(std::string_view text) {
  text = trim(text);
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
  const auto first = std::find_if(rows.begin(), rows.end(), starts_matrix);
  if (first == rows.end())
    throw InputError({source, 1}, "the file holds no matrix",
                     "Write a row for each state, with commas, semicolons or tabs between its numbers.");
  std::vector<std::string> header = first == rows.begin() ? std::vector<std::string>() : (first - 1)->cells;
  rows.erase(rows.begin(), first);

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
  if (header != matrix.names &&
      std::is_permutation(header.begin(), header.end(), matrix.names.begin(), matrix.names.end()))
    throw InputError(rows.front().place, "the rows are not in the order of the columns", "Put both in one order.");
  return matrix;
}

}  // namespace linklab

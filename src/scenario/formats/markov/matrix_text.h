#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/error.h"

// Finds a square matrix in CSV text, such as a spreadsheet's export. The cells stay text, and chain_file.h validates
// them.
namespace linklab {

struct MatrixRow {
  std::vector<std::string> cells;
  SourceLocation location;
};

// A matrix as it was written, with the names of its states if it has any.
struct MatrixText {
  std::vector<MatrixRow> rows;
  std::vector<std::string> names;
};

// Parses a finite number of either sign, a fraction such as 1/3, or a percentage. Returns nothing for other text.
std::optional<double> matrix_number(std::string_view text);

// Detects the separator, and strips titles, a header row and a column of labels. Throws InputError if there is no
// matrix.
MatrixText read_csv_matrix(const std::string& text, const std::string& source);

}  // namespace linklab

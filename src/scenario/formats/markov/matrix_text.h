#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/error.h"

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

// A finite number of either sign, a fraction such as 1/3 or a percentage; or none.
std::optional<double> matrix_number(std::string_view text);

// Finds the separator, and takes off titles, a header row and a column of labels.
MatrixText read_csv_matrix(const std::string& text, const std::string& source);

}  // namespace linklab

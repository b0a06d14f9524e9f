#pragma once

#include <string>

#include "report/data/document.h"

namespace linklab {

// Returns the text of results.csv, which has one row for each metric and count of each run.
std::string to_csv(const Document& document);

}  // namespace linklab

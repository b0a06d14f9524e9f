#pragma once

#include <string>

#include "report/data/document.h"

namespace linklab {

// A row for each figure and count of each run.
std::string to_csv(const Document& document);

}  // namespace linklab

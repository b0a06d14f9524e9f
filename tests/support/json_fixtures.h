// Reads numbers from the JSON that the program prints.
#pragma once

#include <string>

#include "support/support.h"

namespace linklab {

inline double number_at(const std::string& json, const std::string& path) { return std::stod(json_at(json, path)); }

}  // namespace linklab

#pragma once

#include <string>

#include "report/data/document.h"

namespace linklab {

// Reads back what to_json wrote. Fields that it does not know, as a later release may add, are passed over.
Document parse_document(const std::string& json, const std::string& source);
Document read_document(const std::string& path);

}  // namespace linklab

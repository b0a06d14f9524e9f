#pragma once

#include <string>

#include "report/data/document.h"

namespace linklab {

// Parses the JSON that to_json wrote. Unknown fields, which a later release may add, are ignored. Throws InputError if
// the text is not a result.
Document parse_document(const std::string& json, const std::string& source);
Document read_document(const std::string& path);

}  // namespace linklab

#pragma once

#include <string>
#include <vector>

#include "report/document.h"

namespace linklab {

// One HTML file that needs nothing else, with a section for each document. Any field may be missing or absurd.
std::string html_page(const std::vector<Document>& documents);

}  // namespace linklab

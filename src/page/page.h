#pragma once

#include <span>
#include <string>
#include <vector>

#include "report/document.h"

namespace linklab {

// One HTML file that needs nothing else, with a section for each document. Any field may be missing or absurd.
std::string html_page(std::span<const Document> documents);

}  // namespace linklab

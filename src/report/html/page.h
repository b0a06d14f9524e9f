#pragma once

#include <span>
#include <string>
#include <vector>

#include "report/data/document.h"

namespace linklab {

// One HTML file that needs nothing else, with a section for each document. Any field may be missing or absurd.
// `origins` tell several apart, as the names of their files do.
std::string html_page(std::span<const Document> documents, std::span<const std::string> origins = {});

}  // namespace linklab

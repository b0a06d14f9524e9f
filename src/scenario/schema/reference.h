#pragma once

#include <string>

namespace linklab {

// The page docs/reference.md, made from proto/scenario.proto.
std::string reference_page();
// The same keys for editors. It knows only the plain spellings.
std::string json_schema();

}  // namespace linklab

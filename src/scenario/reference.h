#pragma once

#include <string>

namespace linklab {

// The page docs/reference.md, made from proto/scenario.proto.
std::string reference_page();

}  // namespace linklab

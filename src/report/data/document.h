#pragma once

#include <variant>

#include "result.pb.h"

namespace linklab {

// What a command prints and --out saves: one run or prediction, a comparison, or a sweep (which has axes).
using Document = std::variant<result::Result, result::Runs>;

}  // namespace linklab

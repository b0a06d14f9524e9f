#pragma once

#include <string>

#include "result.pb.h"

namespace linklab {

std::string summarize(const result::Checkup& checkup);

}  // namespace linklab

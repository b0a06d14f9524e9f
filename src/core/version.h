#pragma once

namespace linklab {

const char* version();

}  // namespace linklab

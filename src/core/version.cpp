#include "core/version.h"

namespace linklab {

const char* version() { return LINKLAB_VERSION; }

}  // namespace linklab

#include "net/io/descriptor.h"

#include <fmt/format.h>

#include <cstring>

namespace linklab {

RunError system_failure(const std::string& what, const std::string& fix) {
  const std::string advice = errno == EMFILE ? kOpenFilesAdvice : fix;
  return RunError(fmt::format("cannot {}: {}{}", what, std::strerror(errno), advice.empty() ? "" : "\n  " + advice));
}

}  // namespace linklab

#include "net/io/descriptor.h"

#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

namespace linklab {

RunError system_failure(const std::string& what, const std::string& fix) {
  const std::string advice = errno == EMFILE ? "Raise `ulimit -n`." : fix;
  return RunError(fmt::format("cannot {}: {}{}", what, std::strerror(errno), advice.empty() ? "" : "\n  " + advice));
}

InputSet::InputSet() : epoll_(epoll_create1(EPOLL_CLOEXEC)) {
  if (!epoll_) throw system_failure("watch for input");
}

bool InputSet::add(int descriptor, uint32_t key) {
  epoll_event event{EPOLLIN, {.u32 = key}};
  return epoll_ctl(epoll_.get(), EPOLL_CTL_ADD, descriptor, &event) == 0;
}

void InputSet::remove(int descriptor) { epoll_ctl(epoll_.get(), EPOLL_CTL_DEL, descriptor, nullptr); }

std::span<const epoll_event> InputSet::ready() {
  return std::span(events_).first(
      std::max(0, epoll_wait(epoll_.get(), events_.data(), static_cast<int>(events_.size()), 0)));
}

}  // namespace linklab

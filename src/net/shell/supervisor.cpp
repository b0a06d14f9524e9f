#include "net/shell/supervisor.h"

#include <fcntl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <csignal>
#include <cstring>
#include <filesystem>

#include "net/shell/namespace_setup.h"

namespace linklab {
namespace {

// A copy of another namespace's channel would keep that namespace from noticing that linklab has gone.
void close_inherited_descriptors(int own_channel, int init_channel) {
  std::vector<int> numbers;
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator("/proc/self/fd", ignored))
    numbers.push_back(std::stoi(entry.path().filename()));
  for (const int number : numbers) {
    if (number != own_channel && number != init_channel && fcntl(number, F_GETFD) == FD_CLOEXEC) close(number);
  }
}

}  // namespace

void send_status(int channel, SupervisorStatus report, int descriptor) {
  iovec data{&report, sizeof report};
  alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof descriptor)> control{};
  msghdr message{.msg_iov = &data, .msg_iovlen = 1};
  if (descriptor >= 0) {
    message.msg_control = control.data();
    message.msg_controllen = control.size();
    cmsghdr* const header = CMSG_FIRSTHDR(&message);
    *header = {CMSG_LEN(sizeof descriptor), SOL_SOCKET, SCM_RIGHTS};
    std::memcpy(CMSG_DATA(header), &descriptor, sizeof descriptor);
  }
  sendmsg(channel, &message, MSG_NOSIGNAL);
}

std::pair<SupervisorStatus, Descriptor> receive_status(int channel) {
  SupervisorStatus report{SupervisorStatus::Kind::kFailed};
  iovec data{&report, sizeof report};
  int descriptor = -1;
  alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof descriptor)> control{};
  msghdr message{nullptr, 0, &data, 1, control.data(), control.size(), 0};
  const bool heard = TEMP_FAILURE_RETRY(recvmsg(channel, &message, MSG_CMSG_CLOEXEC)) > 0;
  if (heard && CMSG_FIRSTHDR(&message) != nullptr && (message.msg_flags & MSG_CTRUNC) == 0)
    std::memcpy(&descriptor, CMSG_DATA(CMSG_FIRSTHDR(&message)), sizeof descriptor);
  return {report, Descriptor(descriptor)};
}

void run_supervisor(const NamespaceOptions& options, int own_channel, int init_channel) {
  // Only linklab and the commands should react to Ctrl-C.
  sigset_t all;
  sigfillset(&all);
  sigprocmask(SIG_SETMASK, &all, nullptr);
  try {
    close_inherited_descriptors(own_channel, init_channel);
    enter_namespaces(options);
    const Descriptor tun = open_tun(options.tun);
    const pid_t init = fork();
    if (init < 0) throw system_failure("start a process");
    close(init == 0 ? own_channel : init_channel);
    if (init == 0) run_init(options, init_channel);
    send_status(own_channel, {}, tun.get());
    for (SocketOrder order; recv(own_channel, &order, sizeof order, 0) > 0;)
      send_status(own_channel, {}, Descriptor(socket(order.family, order.type, 0)).get());
    waitpid(init, nullptr, 0);
  } catch (const std::exception& error) {
    SupervisorStatus report{SupervisorStatus::Kind::kFailed};
    std::strncpy(report.failure.data(), error.what(), report.failure.size() - 1);
    send_status(own_channel, report);
  }
  _exit(0);
}

}  // namespace linklab

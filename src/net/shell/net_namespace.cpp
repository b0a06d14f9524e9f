#include "net/shell/net_namespace.h"

#include <fmt/format.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include <algorithm>
#include <csignal>
#include <cstring>
#include <fstream>
#include <iterator>
#include <sstream>

#include <arpa/inet.h>
#include "net/shell/supervisor.h"

namespace linklab {
namespace {

// The rows of one of the kernel's tables for the process's network namespace.
std::vector<std::vector<std::string>> read_net_table(pid_t process, std::string_view name) {
  std::ifstream lines(fmt::format("/proc/{}/net/{}", process, name));
  std::vector<std::vector<std::string>> rows;
  for (std::string line; std::getline(lines, line);) {
    std::istringstream words(line);
    rows.emplace_back(std::istream_iterator<std::string>(words), std::istream_iterator<std::string>());
  }
  return rows;
}

// The tables give an address as words of 32 bits in hexadecimal, in the host's byte order, and then a colon and a port.
bool is_loopback_entry(const std::string& entry) {
  std::vector<uint32_t> words;
  for (size_t at = 0; at + 8 <= entry.find(':') && at + 8 <= entry.size(); at += 8)
    words.push_back(ntohl(static_cast<uint32_t>(std::stoul(entry.substr(at, 8), nullptr, 16))));
  const bool is_ipv4 = words.size() == 1 || (words.size() == 4 && words[0] == 0 && words[2] == 0xffff);
  return is_ipv4 ? words.back() >> 24 == 127 : words == std::vector<uint32_t>{0, 0, 0, 1};
}

}  // namespace

NetNamespace::NetNamespace(EventLoop& loop, const Options& options, const NetNamespace* older) {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends.data()) != 0) throw system_failure("open a socket");
  channel_ = loop.adopt(Descriptor(ends[0]));
  {
    const Descriptor far_end(ends[1]);
    std::signal(SIGCHLD, SIG_DFL);
    supervisor_ = fork();
    if (supervisor_ < 0) throw system_failure("start a process");
    if (supervisor_ == 0) {
      close(ends[0]);
      if (older != nullptr) close(older->channel_.descriptor());
      run_supervisor(options, far_end.get());
    }
  }
  SupervisorStatus report{SupervisorStatus::Kind::kFailed};
  iovec data{&report, sizeof report};
  std::array<int, 2> descriptors{};
  alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof descriptors)> control{};
  msghdr message{nullptr, 0, &data, 1, control.data(), control.size(), 0};
  const bool heard = TEMP_FAILURE_RETRY(recvmsg(channel_.descriptor(), &message, MSG_CMSG_CLOEXEC)) > 0;
  if (!heard || report.kind != SupervisorStatus::Kind::kReady || CMSG_FIRSTHDR(&message) == nullptr ||
      (message.msg_flags & MSG_CTRUNC) != 0) {
    stop();
    throw RunError(report.failure[0] != 0 ? report.failure.data()
                                          : fmt::format("cannot take over a TUN device\n  {}", kOpenFilesAdvice));
  }
  std::memcpy(descriptors.data(), CMSG_DATA(CMSG_FIRSTHDR(&message)), sizeof descriptors);
  control_ = Descriptor(descriptors[1]);
  tun_ = loop.adopt(Descriptor(descriptors[0]));
  channel_.watch([this] { read_status(); });
}

void NetNamespace::start() { send(channel_.descriptor(), "", 1, MSG_NOSIGNAL); }

void NetNamespace::ask_to_stop() { send(channel_.descriptor(), "", 1, MSG_NOSIGNAL); }

void NetNamespace::stop() {
  if (supervisor_ <= 0) return;
  shutdown(channel_.descriptor(), SHUT_WR);
  TEMP_FAILURE_RETRY(waitpid(supervisor_, nullptr, 0));
  supervisor_ = 0;
  read_status();
}

void NetNamespace::read_status() {
  SupervisorStatus report;
  ssize_t size = 0;
  while ((size = recv(channel_.descriptor(), &report, sizeof report, MSG_DONTWAIT)) > 0) {
    if (report.kind == SupervisorStatus::Kind::kCommandExited) status_ = report.status;
    if (report.kind == SupervisorStatus::Kind::kEmpty) is_empty_ = true;
  }
  if (size < 0) return;
  // The namespace is gone, and the kernel has killed what was still in it.
  channel_.stop_watching();
  is_empty_ = true;
  status_ = status_.value_or(128 + SIGKILL);
}

NetNamespace::Listeners NetNamespace::listeners() const {
  Listeners found = Listeners::kNone;
  for (const std::string_view table : {"tcp", "tcp6", "udp", "udp6"}) {
    // State 0A is a listening TCP socket, and 07 is a UDP socket that is bound but not connected.
    const std::string_view listening = table.starts_with("tcp") ? "0A" : "07";
    for (const auto& row : read_net_table(supervisor_, table)) {
      if (row.size() <= 3 || row[3] != listening) continue;
      if (!is_loopback_entry(row[1])) return Listeners::kReachable;
      found = Listeners::kOnLoopbackOnly;
    }
  }
  return found;
}

uint64_t NetNamespace::count_drops() const {
  constexpr size_t kDroppedOnSending = 12;
  for (const auto& row : read_net_table(supervisor_, "dev")) {
    if (row.size() > kDroppedOnSending && row[0] == std::string(kTunName) + ":")
      return std::stoull(row[kDroppedOnSending]);
  }
  return 0;
}

}  // namespace linklab

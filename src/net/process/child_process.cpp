#include "net/process/child_process.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <array>
#include <csignal>
#include <cstring>
#include <thread>

namespace linklab {
namespace {

// Returns the end for reading first.
std::pair<Descriptor, Descriptor> open_pipe() {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) throw system_failure("open a pipe", kOpenFilesAdvice);
  return {Descriptor(ends[0]), Descriptor(ends[1])};
}

pid_t fork_tied_to_parent() {
  const pid_t parent = getpid();
  const pid_t pid = fork();
  if (pid < 0) throw system_failure("start a process", "Raise `ulimit -u`.");
  if (pid > 0) return pid;
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != parent) _exit(1);
  std::signal(SIGINT, SIG_IGN);
  return 0;
}

}  // namespace

ChildProcess::ChildProcess(const std::vector<std::string>& arguments, Pipes& pipes) {
  std::vector<char*> words;
  for (const std::string& argument : arguments) words.push_back(const_cast<char*>(argument.c_str()));
  words.push_back(nullptr);
  auto input = open_pipe();
  auto output = open_pipe();
  auto errors = open_pipe();
  pid_ = fork_tied_to_parent();
  if (pid_ == 0) {
    dup2(input.first.get(), STDIN_FILENO);
    dup2(output.second.get(), STDOUT_FILENO);
    dup2(errors.second.get(), STDERR_FILENO);
    execv(words.front(), words.data());
    _exit(127);
  }
  pipes = {std::move(input.second), std::move(output.first), std::move(errors.first)};
}

ChildProcess::ChildProcess(const std::function<int()>& function) : pid_(fork_tied_to_parent()) {
  // An exception must not unwind into the parent's objects.
  if (pid_ == 0) _exit([&]() noexcept { return function(); }());
}

// The wait is bounded, because a child that has become another user, as with sudo, cannot be killed.
ChildProcess::~ChildProcess() {
  kill();
  wait(std::chrono::milliseconds(500));
}

void ChildProcess::kill() const {
  if (!status_) ::kill(pid_, SIGKILL);
}

std::optional<int> ChildProcess::wait(Time timeout) {
  const auto deadline = std::chrono::steady_clock::now() + timeout;
  while (!status_) {
    int status = 0;
    if (waitpid(pid_, &status, WNOHANG) != 0) {
      status_ = status;
    } else if (std::chrono::steady_clock::now() >= deadline) {
      break;
    } else {
      std::this_thread::sleep_for(std::chrono::microseconds(200));
    }
  }
  return status_;
}

std::string describe_wait_status(int status) {
  if (!WIFSIGNALED(status)) return fmt::format("ended with status {}", WEXITSTATUS(status));
  return fmt::format("was killed by signal {} ({})", WTERMSIG(status), strsignal(WTERMSIG(status)));
}

}  // namespace linklab

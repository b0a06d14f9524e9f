#include "net/shell/supervisor.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sched.h>
#include <sys/mount.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include <csignal>
#include <cstring>
#include <fstream>

#include "core/text/text.h"
#include "net/clock/wall_clock.h"
#include "net/shell/control_address.h"

namespace linklab {
namespace {

void send_status(int channel, SupervisorStatus report, std::array<int, 2> descriptors = {-1, -1}) {
  iovec data{&report, sizeof report};
  alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof descriptors)> control{};
  msghdr message{.msg_iov = &data, .msg_iovlen = 1};
  if (descriptors[0] >= 0) {
    message.msg_control = control.data();
    message.msg_controllen = control.size();
    cmsghdr* const header = CMSG_FIRSTHDR(&message);
    *header = {CMSG_LEN(sizeof descriptors), SOL_SOCKET, SCM_RIGHTS};
    std::memcpy(CMSG_DATA(header), descriptors.data(), sizeof descriptors);
  }
  sendmsg(channel, &message, MSG_NOSIGNAL);
}

bool write_setting(const char* path, const std::string& text) {
  return static_cast<bool>(std::ofstream(path) << text << std::flush);
}

// Root needs no user namespace, and would lose its access to other users' files in one.
void enter_namespaces() {
  constexpr int kSpaces = CLONE_NEWNET | CLONE_NEWPID | CLONE_NEWNS;
  const uid_t user = geteuid();
  const gid_t group = getegid();
  const auto as_user = [&] {
    return unshare(kSpaces | CLONE_NEWUSER) == 0 && write_setting("/proc/self/setgroups", "deny") &&
           write_setting("/proc/self/uid_map", fmt::format("{0} {0} 1", user)) &&
           write_setting("/proc/self/gid_map", fmt::format("{0} {0} 1", group));
  };
  if (unshare(kSpaces) != 0 && !as_user()) {
    throw system_failure(
        "make a network namespace",
        "Allow user namespaces with `sudo sysctl user.max_user_namespaces=10000 kernel.unprivileged_userns_clone=1`, "
        "and on "
        "Ubuntu `kernel.apparmor_restrict_unprivileged_userns=0`. Give a container `--cap-add SYS_ADMIN --cap-add "
        "NET_ADMIN`. Or run as root. `linklab proxy` needs none of this.");
  }
  // These now belong to the new namespace, and let ping and servers work without privileges.
  write_setting("/proc/sys/net/ipv4/ping_group_range", fmt::format("{0} {0}", group));
  write_setting("/proc/sys/net/ipv4/ip_unprivileged_port_start", "0");
}

Descriptor listen_for_changes() {
  Descriptor listener(socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
  const ControlAddress address;
  if (bind(listener.get(), address.get(), address.length) != 0 || listen(listener.get(), 64) != 0)
    throw system_failure("open a socket for `linklab set`", kOpenFilesAdvice);
  return listener;
}

[[noreturn]] void exec_command(const NetNamespace::Options& options) {
  sigset_t none;
  sigemptyset(&none);
  for (const int signal : {SIGINT, SIGTERM, SIGPIPE, SIGXFSZ}) std::signal(signal, SIG_DFL);
  sigprocmask(SIG_SETMASK, &none, nullptr);
  if (!options.reads_input) {
    dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
    // A session of its own keeps Ctrl-C from reaching it.
    setsid();
  }
  if (options.prints_to_stderr) dup2(STDERR_FILENO, STDOUT_FILENO);
  setenv("LINKLAB_PEER", options.peer.v4.c_str(), 1);
  setenv("LINKLAB_PEER6", options.peer.v6.c_str(), 1);
  std::vector<char*> words;
  for (const std::string& word : options.command) words.push_back(const_cast<char*>(word.c_str()));
  words.push_back(nullptr);
  execvp(words[0], words.data());
  const int error = errno;
  fmt::print(stderr, "error: cannot run {}: {}\n", in_quotes(options.command[0]), std::strerror(error));
  _exit(error == ENOENT ? 127 : 126);
}

// Returns whether any process is left.
bool reap(pid_t command, int channel) {
  for (int status = 0;;) {
    const pid_t ended = waitpid(-1, &status, WNOHANG);
    if (ended <= 0) return ended == 0;
    if (ended == command)
      send_status(channel, {SupervisorStatus::Kind::kCommandExited,
                            WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status)});
  }
}

// A new /sys hides what was mounted below the old one, and programs size themselves by their control group.
void show_own_devices() {
  const Descriptor groups(open("/sys/fs/cgroup", O_PATH | O_CLOEXEC));
  if (mount("sysfs", "/sys", "sysfs", MS_NOSUID | MS_NODEV | MS_NOEXEC | MS_RDONLY, nullptr) == 0 && groups)
    mount(fmt::format("/proc/self/fd/{}", groups.get()).c_str(), "/sys/fs/cgroup", nullptr, MS_BIND | MS_REC, nullptr);
}

// Sends the stop signal to the processes of the namespace, but never a second one.
class StopSignal {
 public:
  explicit StopSignal(const NetNamespace::Options& options) : options_(options) {
    sigset_t watched;
    sigemptyset(&watched);
    for (const int signal : {SIGCHLD, SIGINT, SIGTERM, SIGHUP}) sigaddset(&watched, signal);
    descriptor_ = signalfd(-1, &watched, SFD_NONBLOCK);
  }

  int descriptor() const { return descriptor_; }
  bool was_sent() const { return was_sent_; }

  // Init is in linklab's process group. So if it gets a signal, a command that has stayed in that group has it too.
  void read_signals() {
    for (signalfd_siginfo signal{}; read(descriptor_, &signal, sizeof signal) > 0;) {
      if (signal.ssi_signo != SIGCHLD && options_.reads_input) group_signalled_ = clock_.now();
    }
  }

  void send() {
    if (std::exchange(was_sent_, true)) return;
    read_signals();
    const bool has_it_already = clock_.now() - group_signalled_ < std::chrono::milliseconds(250);
    // Outside a process namespace, this would reach every process of the user.
    if (!has_it_already && getpid() == 1) kill(-1, options_.stop_signal);
  }

 private:
  const NetNamespace::Options& options_;
  WallClock clock_;
  int descriptor_ = -1;
  Time group_signalled_ = -kLongestTime;
  bool was_sent_ = false;
};

[[noreturn]] void run_init(const NetNamespace::Options& options, int channel) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  // New mounts make `ps`, /proc/$$ and /sys/class/net show these namespaces. Some containers forbid them, and most
  // programs work without them.
  if (mount(nullptr, "/", nullptr, MS_REC | MS_SLAVE, nullptr) == 0) {
    mount("proc", "/proc", "proc", MS_NOSUID | MS_NODEV | MS_NOEXEC, nullptr);
    show_own_devices();
  }
  char go = 0;
  if (read(channel, &go, 1) != 1) _exit(0);
  const pid_t command = options.command.empty() ? -1 : fork();
  if (command == 0) exec_command(options);
  if (command < 0) send_status(channel, {SupervisorStatus::Kind::kCommandExited, options.command.empty() ? 0 : 126});

  StopSignal stop(options);
  std::array<pollfd, 2> waits = {{{channel, POLLIN, 0}, {stop.descriptor(), POLLIN, 0}}};
  for (bool any_left = true;; poll(waits.data(), waits.size(), -1)) {
    stop.read_signals();
    if (any_left && !reap(command, channel)) {
      any_left = false;
      send_status(channel, {SupervisorStatus::Kind::kEmpty});
    }
    if (waits[0].revents == 0) continue;
    if (read(channel, &go, 1) != 1) break;
    // Programs such as `timeout` signal linklab first, and its process group a moment later.
    poll(nullptr, 0, 20);
    stop.send();
  }
  // Processes that were asked to stop earlier have had their time.
  const int wait_millis = stop.was_sent() ? 0 : 1000;
  stop.send();
  for (int waited = 0; reap(command, channel) && waited < wait_millis; waited += 2) poll(nullptr, 0, 2);
  _exit(0);
}

}  // namespace

void run_supervisor(const NetNamespace::Options& options, int channel) {
  // Only linklab and the commands should react to Ctrl-C.
  sigset_t all;
  sigfillset(&all);
  sigprocmask(SIG_SETMASK, &all, nullptr);
  std::signal(SIGCHLD, SIG_DFL);
  try {
    enter_namespaces();
    const Descriptor tun = open_tun(options.own, options.peer);
    const Descriptor control = listen_for_changes();
    const pid_t first = fork();
    if (first < 0) throw system_failure("start a process");
    if (first == 0) run_init(options, channel);
    send_status(channel, {SupervisorStatus::Kind::kReady}, {tun.get(), control.get()});
    waitpid(first, nullptr, 0);
  } catch (const std::exception& error) {
    SupervisorStatus report{SupervisorStatus::Kind::kFailed};
    std::strncpy(report.failure.data(), error.what(), report.failure.size() - 1);
    send_status(channel, report);
  }
  _exit(0);
}

}  // namespace linklab

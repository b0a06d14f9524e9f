#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <algorithm>
#include <csignal>
#include <cstring>

#include "core/text/text.h"
#include "net/clock/wall_clock.h"
#include "net/shell/labelled_output.h"
#include "net/shell/namespace_setup.h"
#include "net/shell/supervisor.h"

namespace linklab {
namespace {

[[noreturn]] void exec_command(const std::vector<std::string>& command, const HostAddresses& peer) {
  sigset_t none;
  sigemptyset(&none);
  for (const int signal : {SIGINT, SIGTERM, SIGPIPE, SIGXFSZ}) std::signal(signal, SIG_DFL);
  sigprocmask(SIG_SETMASK, &none, nullptr);
  setenv("LINKLAB_PEER", peer.v4.c_str(), 1);
  setenv("LINKLAB_PEER6", peer.v6.c_str(), 1);
  std::vector<char*> words;
  for (const std::string& word : command) words.push_back(const_cast<char*>(word.c_str()));
  words.push_back(nullptr);
  execvp(words[0], words.data());
  const int error = errno;
  fmt::print(stderr, "error: cannot run {}: {}\n", in_quotes(command[0]), std::strerror(error));
  _exit(error == ENOENT ? 127 : 126);
}

// Sends the stop signal to the processes of the namespace, but never a second one.
class StopSignal {
 public:
  explicit StopSignal(bool has_client) : has_client_(has_client) {
    sigset_t watched;
    sigemptyset(&watched);
    for (const int signal : {SIGCHLD, SIGINT, SIGTERM, SIGHUP}) sigaddset(&watched, signal);
    descriptor_ = signalfd(-1, &watched, SFD_NONBLOCK | SFD_CLOEXEC);
  }

  int descriptor() const { return descriptor_; }
  bool was_sent() const { return was_sent_; }

  // Init is in linklab's process group. So if it gets a signal, a client that has stayed in that group has it too.
  void read_signals() {
    for (signalfd_siginfo signal{}; read(descriptor_, &signal, sizeof signal) > 0;) {
      if (signal.ssi_signo != SIGCHLD && has_client_) group_signalled_ = clock_.now();
    }
  }

  void send() {
    if (std::exchange(was_sent_, true)) return;
    read_signals();
    const bool has_it_already = clock_.now() - group_signalled_ < std::chrono::milliseconds(250);
    // Outside a process namespace, this would reach every process of the user.
    if (!has_it_already && getpid() == 1) kill(-1, has_client_ ? SIGINT : SIGTERM);
  }

 private:
  bool has_client_;
  WallClock clock_;
  int descriptor_ = -1;
  Time group_signalled_ = -kLongestTime;
  bool was_sent_ = false;
};

class InitProcess {
 public:
  InitProcess(const NamespaceOptions& options, int channel)
      : options_(options), channel_(channel), stop_(!options.client.empty()) {
    if (options.name.empty() || options.servers.empty()) return;
    for (const int destination : {options.servers_print_to_stderr ? STDERR_FILENO : STDOUT_FILENO, STDERR_FILENO})
      outputs_.emplace_back("[" + options.name + "] ", destination);
  }

  void run() {
    std::vector<pollfd> waits = {{channel_, POLLIN, 0}, {stop_.descriptor(), POLLIN, 0}};
    for (const LabelledOutput& output : outputs_) waits.push_back({output.read_end(), POLLIN, 0});
    for (InitOrder order{};; poll(waits.data(), waits.size(), -1)) {
      stop_.read_signals();
      if (waits[0].revents != 0) {
        if (read(channel_, &order, sizeof order) != sizeof order) break;
        obey(order);
      }
      if (!tend() && std::exchange(has_started_, false)) send_status(channel_, {SupervisorStatus::Kind::kEmpty});
    }
    // Processes that were asked to stop earlier have had their time.
    const int wait_millis = stop_.was_sent() ? 0 : 1000;
    stop_.send();
    for (int waited = 0; tend() && waited < wait_millis; waited += 2) poll(nullptr, 0, 2);
    for (LabelledOutput& output : outputs_) output.copy(true);
  }

 private:
  void obey(InitOrder order) {
    if (order == InitOrder::kStop) {
      // Programs such as `timeout` signal linklab first, and its process group a moment later.
      poll(nullptr, 0, 20);
      stop_.send();
      return;
    }
    has_started_ = true;
    if (order == InitOrder::kStartServers) {
      for (const std::string& command : options_.servers) start_server(command);
      return;
    }
    client_ = fork();
    if (client_ < 0) send_status(channel_, {SupervisorStatus::Kind::kClientExited, 126});
    if (client_ != 0) return;
    if (options_.client_prints_to_stderr) dup2(STDERR_FILENO, STDOUT_FILENO);
    exec_command(options_.client, options_.peer);
  }

  void start_server(const std::string& command) {
    const pid_t server = servers_.emplace_back(fork());
    if (server < 0) send_status(channel_, {SupervisorStatus::Kind::kServerExited, 126});
    if (server != 0) return;
    dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
    // A session of its own keeps Ctrl-C from reaching it.
    setsid();
    if (options_.servers_print_to_stderr) dup2(STDERR_FILENO, STDOUT_FILENO);
    if (!outputs_.empty()) {
      dup2(outputs_.front().write_end(), STDOUT_FILENO);
      dup2(outputs_.back().write_end(), STDERR_FILENO);
    }
    exec_command({"/bin/sh", "-c", command}, options_.peer);
  }

  // Copies output and reaps children. Returns whether any process is left.
  bool tend() {
    for (int status = 0;;) {
      const pid_t ended = waitpid(-1, &status, WNOHANG);
      for (LabelledOutput& output : outputs_) output.copy();
      if (ended <= 0) return ended == 0;
      const int code = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
      if (ended == client_) send_status(channel_, {SupervisorStatus::Kind::kClientExited, code});
      if (std::ranges::count(servers_, ended) > 0 && !stop_.was_sent())
        send_status(channel_, {SupervisorStatus::Kind::kServerExited, code});
    }
  }

  const NamespaceOptions& options_;
  int channel_;
  StopSignal stop_;
  // For the servers' standard output and standard error.
  std::vector<LabelledOutput> outputs_;
  std::vector<pid_t> servers_;
  pid_t client_ = -1;
  // Whether commands were started since the namespace was last reported empty.
  bool has_started_ = false;
};

}  // namespace

void run_init(const NamespaceOptions& options, int channel) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  mount_own_files(options);
  InitProcess(options, channel).run();
  _exit(0);
}

}  // namespace linklab

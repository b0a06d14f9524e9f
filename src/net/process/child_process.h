#pragma once

#include <sys/types.h>
#include <optional>
#include <string>
#include <vector>

#include "net/io/event_loop.h"

namespace linklab {

// A child process. It is killed when this object is destroyed, or when the thread that started it dies.
class ChildProcess {
 public:
  // The parent's ends of the pipes to a child's standard streams.
  struct Pipes {
    Descriptor input;
    Descriptor output;
    Descriptor errors;
  };

  // Runs a program, given by its path and arguments. It ignores SIGINT, so that Ctrl-C reaches the parent alone.
  ChildProcess(const std::vector<std::string>& arguments, Pipes& pipes);
  // Runs the function in a forked copy of this process, which must have only one thread. Its result is the exit status.
  explicit ChildProcess(const std::function<int()>& function);
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;
  ~ChildProcess();

  pid_t pid() const { return pid_; }
  // Returns the wait status if the child has ended within that time.
  std::optional<int> wait(Time timeout);
  void kill() const;

 private:
  pid_t pid_ = -1;
  std::optional<int> status_;
};

// Returns words such as "ended with status 2" or "was killed by signal 9 (Killed)".
std::string describe_wait_status(int status);

}  // namespace linklab

#include "program.h"

#include <fcntl.h>
#include <malloc.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <fstream>
#include <utility>

#include "core/error.h"
#include "core/text/text.h"

namespace linklab::bench {
namespace {

Seconds in_seconds(const timeval& time) {
  return to_seconds(std::chrono::seconds(time.tv_sec) + std::chrono::microseconds(time.tv_usec));
}

}  // namespace

double Finished::number(const std::string& path) const {
  YAML::Node node = json;
  for (const std::string& key : split(path, '.')) node.reset(node[key]);
  return node.as<double>();
}

Program::Program(const Words& command, const std::string& input) {
  std::FILE* const fed = std::tmpfile();
  if (fed == nullptr || output_ == nullptr) throw RunError("cannot make a temporary file");
  std::fputs(input.c_str(), fed);
  std::rewind(fed);
  std::vector<char*> arguments;
  for (const std::string& word : command) arguments.push_back(const_cast<char*>(word.c_str()));
  arguments.push_back(nullptr);

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, fileno(fed), STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, fileno(output_), STDOUT_FILENO);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
  // A child's peak memory starts from its parent's, so that is lowered first.
  malloc_trim(0);
  std::ofstream("/proc/self/clear_refs") << 5;
  start_ = std::chrono::steady_clock::now();
  const int error = posix_spawn(&id_, arguments[0], &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  std::fclose(fed);
  if (error != 0) throw RunError("cannot start " + command[0]);
}

Program::~Program() {
  if (id_ != 0 && kill(id_, SIGKILL) == 0) waitpid(id_, nullptr, 0);
  std::fclose(output_);
}

Finished Program::wait() {
  rusage usage{};
  wait4(std::exchange(id_, 0), nullptr, 0, &usage);
  const Seconds wall = to_seconds(std::chrono::steady_clock::now() - start_);
  std::string text(lseek(fileno(output_), 0, SEEK_END), '\0');
  if (pread(fileno(output_), text.data(), text.size(), 0) <= 0)
    throw RunError("a measured program failed; run its command by hand to see why");
  return {YAML::Load(text), wall, in_seconds(usage.ru_utime) + in_seconds(usage.ru_stime),
          bytes(1024.0 * static_cast<double>(usage.ru_maxrss))};
}

Words linklab_command(const std::string& words) {
  Words command = split(words + " --json", ' ');
  command.insert(command.begin(), LINKLAB_PROGRAM);
  return command;
}

}  // namespace linklab::bench

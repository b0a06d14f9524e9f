#pragma once

#include <stdexcept>
#include <string>

namespace linklab {

// Where a piece of input came from: a file and its line, or an option (line 0).
struct SourceLocation {
  std::string source;
  int line = 0;
  // Among the changes that are in force during a run, a later one has a higher rank. The scenario's own keys have 0.
  int rank = 0;

  std::string text() const { return line > 0 ? source + ":" + std::to_string(line) : source; }
};

// A mistake in the user's input. The program exits with status 2.
class InputError : public std::runtime_error {
 public:
  InputError(const SourceLocation& location, const std::string& cause, const std::string& fix)
      : std::runtime_error(location.text() + ": " + cause + "\n  " + fix) {}
  InputError(const InputError& error, const std::string& note) : std::runtime_error(error.what() + ("\n  " + note)) {}
};

// The fix for every error that comes from running out of file descriptors.
inline constexpr const char* kOpenFilesAdvice = "Raise `ulimit -n`.";

// A failure of the host, such as a full disk. The program exits with status 1.
class RunError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace linklab

#pragma once

#include <atomic>
#include <exception>
#include <string>
#include <string_view>
#include <thread>
#include <vector>

#include "experiment/run/options.h"

// The terminal: results on standard output; errors, logs and progress on standard error.
namespace linklab {

// Whoever was reading the output has gone, which needs no message.
class ClosedPipe : public std::exception {};

void print(std::string_view text);
void complain(std::string_view text);
void start_logging(bool verbose);

// From now on Ctrl-C and SIGTERM set the flag instead of ending the program.
const std::atomic<bool>& catch_interrupts();

// Shows progress while it lives, if standard error is a terminal. It draws from a thread of its own,
// so that a slow terminal cannot make a packet late.
class ProgressBar {
 public:
  // Work of several runs also reports to a log, now and then.
  explicit ProgressBar(const std::string& label, size_t runs = 1);
  Progress& progress(size_t run = 0) { return progress_[run]; }

 private:
  std::vector<Progress> progress_;
  std::jthread painter_;
};

}  // namespace linklab

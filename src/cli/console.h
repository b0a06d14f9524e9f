#pragma once

#include <atomic>
#include <exception>
#include <string>
#include <string_view>
#include <thread>
#include <vector>

#include "experiment/run/options.h"
#include "net/io/interrupts.h"

// The terminal: results on standard output; errors, logs and progress on standard error.
namespace linklab {

// The program that was reading the output has gone. This needs no message.
class ClosedPipe : public std::exception {};

void print(std::string_view text);
void complain(std::string_view text);
void start_logging(bool verbose);

// Shows progress while it lives, if standard error is a terminal. It draws from a thread of its own,
// so that a slow terminal cannot make a packet late.
class ProgressBar {
 public:
  // With several runs, it also writes a line now and then when standard error is a log file.
  explicit ProgressBar(const std::string& label, size_t runs = 1);
  Progress& progress(size_t run = 0) { return progress_[run]; }

 private:
  std::vector<Progress> progress_;
  std::jthread painter_;
};

}  // namespace linklab

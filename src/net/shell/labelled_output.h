#pragma once

#include <array>
#include <string>

#include "net/io/descriptor.h"

namespace linklab {

// A pipe whose lines are copied to a descriptor, each with a label before it.
class LabelledOutput {
 public:
  LabelledOutput(std::string label, int destination);

  int write_end() const { return write_end_.get(); }
  int read_end() const { return read_end_.get(); }
  // Copies the whole lines that are waiting. At the end of the run, it copies an unfinished one too.
  void copy(bool is_last = false);

 private:
  std::string label_;
  int destination_;
  Descriptor read_end_;
  Descriptor write_end_;
  std::string unfinished_;
};

}  // namespace linklab

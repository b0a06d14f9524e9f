#include "net/shell/labelled_output.h"

#include <fcntl.h>

namespace linklab {

LabelledOutput::LabelledOutput(std::string label, int destination)
    : label_(std::move(label)), destination_(destination) {
  std::array<int, 2> ends = {-1, -1};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) throw system_failure("open a pipe", kOpenFilesAdvice);
  read_end_ = Descriptor(ends[0]);
  write_end_ = Descriptor(ends[1]);
  fcntl(ends[0], F_SETFL, O_NONBLOCK);
}

// Each line is one write, so that the lines of several hosts do not mix.
void LabelledOutput::copy(bool is_last) {
  constexpr size_t kLongestLine = 4000;
  std::array<char, 65536> chunk{};
  const ssize_t size = read(read_end_.get(), chunk.data(), chunk.size());
  unfinished_.append(chunk.data(), std::max<ssize_t>(size, 0));
  std::string_view rest = unfinished_;
  while (!rest.empty()) {
    const std::string_view line = rest.substr(0, std::min(rest.find('\n'), kLongestLine));
    if (line.size() == rest.size() && !is_last) break;
    const std::string labelled = label_ + std::string(line) + "\n";
    if (write(destination_, labelled.data(), labelled.size()) < 0) rest = line;
    rest.remove_prefix(line.size());
    if (rest.starts_with('\n')) rest.remove_prefix(1);
  }
  unfinished_ = std::string(rest);
}

}  // namespace linklab

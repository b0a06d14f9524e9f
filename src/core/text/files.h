#pragma once

#include <cstdio>
#include <filesystem>
#include <functional>
#include <string>
#include <string_view>

#include "core/limits.h"

namespace linklab {

// Hands over a file ("-" is standard input) piece by piece.
void read_pieces(const std::string& path, const std::function<void(std::string_view)>& take);

// A text file as UTF-8 with \n line ends, however it was saved.
std::string read_text_file(const std::string& path, size_t max_bytes = limits::kFileBytes);
std::string decode_text(std::string_view bytes, const std::string& source);

// A file that appears whole, on commit, or not at all. Devices and pipes are written directly.
class OutputFile {
 public:
  explicit OutputFile(const std::string& path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  // A failure is kept for commit to report, so that a full disk does not cost the run its result.
  void write(std::string_view text);
  void commit();

 private:
  std::string name_;
  std::filesystem::path target_;
  std::filesystem::path draft_;
  std::FILE* file_ = nullptr;
  int error_ = 0;
};

}  // namespace linklab

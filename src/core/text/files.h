#pragma once

#include <cstdio>
#include <filesystem>
#include <functional>
#include <string>
#include <string_view>

#include "core/limits.h"

// Reads text files in any common encoding, and writes files atomically. A path that cannot be opened gives an
// InputError, and a failed write gives a RunError.
namespace linklab {

// Passes a file's bytes to `take` in chunks. The path "-" means standard input.
void read_chunks(const std::string& path, const std::function<void(std::string_view)>& take);

// Returns a file's text as UTF-8 with LF line ends, whatever its encoding and line ends were.
std::string read_text_file(const std::string& path, size_t max_bytes = limits::kFileBytes);
std::string decode_text(std::string_view bytes, const std::string& source);

// Writes to a temporary file and renames it on commit, so the file appears complete or not at all. Devices and pipes
// are written directly.
class OutputFile {
 public:
  explicit OutputFile(const std::string& path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  // Never throws. The first error is reported by commit, so that a full disk does not abort the run.
  void write(std::string_view text);
  void commit();

 private:
  std::string name_;
  std::filesystem::path target_;
  std::filesystem::path temporary_;
  std::FILE* file_ = nullptr;
  int error_ = 0;
};

}  // namespace linklab

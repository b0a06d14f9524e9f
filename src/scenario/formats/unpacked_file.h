#pragma once

#include <cstdint>
#include <cstdio>
#include <memory>
#include <streambuf>
#include <string>
#include <string_view>
#include <vector>

namespace linklab {

class Decompressor;

// The bytes of a file or a pipe, unpacked if they are compressed with gzip or zstd. It reads once from front to back,
// and detects the compression from the first bytes. Any read throws InputError if the file is unreadable or damaged.
class UnpackedFile final : public std::streambuf {
 public:
  // A stream could go on for ever, and a small compressed file could unpack to almost any size.
  static constexpr uint64_t kMaxBytes = uint64_t{256} << 30;

  explicit UnpackedFile(const std::string& path);
  UnpackedFile(const UnpackedFile&) = delete;
  UnpackedFile& operator=(const UnpackedFile&) = delete;
  ~UnpackedFile() override;

  // The file's name for messages.
  const std::string& source() const { return source_; }
  // The first four bytes after unpacking, or fewer if there are no more. Looking at them does not consume them.
  const std::string& start() const { return start_; }
  // Whether compressed data ended before its own end mark. It is known once all bytes have been read.
  bool is_cut_off() const { return is_cut_off_; }
  // Returns all the rest. It throws if that is cut off or longer than `max_bytes`.
  std::string read_all(size_t max_bytes);

 private:
  struct CloseFile {
    void operator()(std::FILE* file) const { std::fclose(file); }
  };

  int_type underflow() override;
  void read_more();
  size_t unpack_more();

  std::string source_;
  std::unique_ptr<std::FILE, CloseFile> file_;
  std::unique_ptr<Decompressor> decompressor_;
  std::vector<char> packed_;
  // The part of `packed_` that is still to be used.
  std::string_view pending_;
  std::vector<char> unpacked_;
  std::string start_;
  uint64_t bytes_ = 0;
  bool is_cut_off_ = false;
};

}  // namespace linklab

#include "scenario/formats/unpacked_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

#include "core/error.h"
#include "core/text/text.h"
#include "scenario/formats/decompressor.h"

namespace linklab {
namespace {

constexpr size_t kChunkBytes = 1 << 16;

InputError unreadable(const std::string& source) {
  return {
      {source}, fmt::format("cannot be read: {}", std::strerror(errno)), "Give the path of a file that you may read."};
}

}  // namespace

UnpackedFile::UnpackedFile(const std::string& path)
    : source_(printable(path)), packed_(kChunkBytes), unpacked_(kChunkBytes) {
  file_.reset(std::fopen(path.c_str(), "rb"));
  if (!file_) throw unreadable(source_);
  read_more();
  decompressor_ = decompressor_for(pending_, source_);
  UnpackedFile::underflow();
  start_.assign(gptr(), std::min<size_t>(4, egptr() - gptr()));
}

UnpackedFile::~UnpackedFile() = default;

void UnpackedFile::read_more() {
  pending_ = {packed_.data(), std::fread(packed_.data(), 1, packed_.size(), file_.get())};
  if (std::ferror(file_.get()) != 0) throw unreadable(source_);
}

// Fills the buffer unless the file ends first, and returns the number of bytes.
size_t UnpackedFile::unpack_more() {
  size_t filled = 0;
  while (filled < unpacked_.size()) {
    if (pending_.empty()) read_more();
    const bool is_at_end = pending_.empty();
    // Even with no more input, the decompressor may have output left.
    const size_t made = decompressor_->unpack(pending_, std::span(unpacked_).subspan(filled));
    filled += made;
    if (!is_at_end || made > 0) continue;
    is_cut_off_ = !decompressor_->is_complete();
    break;
  }
  return filled;
}

UnpackedFile::int_type UnpackedFile::underflow() {
  const size_t size = unpack_more();
  bytes_ += size;
  if (bytes_ > kMaxBytes) {
    throw InputError({source_}, fmt::format("holds more than the limit of {} GiB", kMaxBytes >> 30),
                     "Use a part of it; `editcap -s 64` also keeps just the start of each packet.");
  }
  setg(unpacked_.data(), unpacked_.data(), unpacked_.data() + size);
  return size == 0 ? traits_type::eof() : traits_type::to_int_type(unpacked_.front());
}

std::string UnpackedFile::read_all(size_t max_bytes) {
  std::string bytes;
  while (sgetc() != traits_type::eof()) {
    bytes.append(gptr(), egptr());
    setg(eback(), egptr(), egptr());
    if (bytes.size() > max_bytes) {
      throw InputError({source_}, fmt::format("is larger than the limit of {} MiB", max_bytes >> 20),
                       "Check that it is the right file.");
    }
  }
  if (is_cut_off_) throw InputError({source_}, "the compressed file is cut off", "Copy or download it again.");
  return bytes;
}

}  // namespace linklab

#include "scenario/formats/decompressor.h"

#define ZLIB_CONST
#include <fmt/format.h>
#include <zlib.h>
#include <zstd.h>

#include <algorithm>
#include <array>
#include <new>
#include <utility>

#include "core/error.h"

namespace linklab {
namespace {

using namespace std::string_view_literals;

InputError cannot_unpack(const std::string& source, std::string_view format, const char* cause) {
  return {{source},
          fmt::format("its {} data cannot be unpacked: {}", format, cause != nullptr ? cause : "it is damaged"),
          fmt::format("Test the file with `{} -t`, and copy it again if it is damaged.", format)};
}

class Uncompressed final : public Decompressor {
 public:
  size_t unpack(std::string_view& packed, std::span<char> out) override {
    const size_t size = packed.copy(out.data(), out.size());
    packed.remove_prefix(size);
    return size;
  }
  bool is_complete() const override { return true; }
};

class Gzip final : public Decompressor {
 public:
  explicit Gzip(std::string source) : source_(std::move(source)) {
    // zlib expects a gzip header if 16 is added to the window size.
    if (inflateInit2(&stream_, MAX_WBITS + 16) != Z_OK) throw std::bad_alloc();
  }
  Gzip(const Gzip&) = delete;
  Gzip& operator=(const Gzip&) = delete;
  ~Gzip() override { inflateEnd(&stream_); }

  size_t unpack(std::string_view& packed, std::span<char> out) override {
    if (is_complete_) {
      // Like gzip itself, this allows zeros after a stream, with which some tools fill a block.
      packed.remove_prefix(std::min(packed.find_first_not_of('\0'), packed.size()));
      if (packed.empty()) return 0;
      inflateReset(&stream_);
    }
    stream_.next_in = reinterpret_cast<const Bytef*>(packed.data());
    stream_.avail_in = static_cast<uInt>(packed.size());
    stream_.next_out = reinterpret_cast<Bytef*>(out.data());
    stream_.avail_out = static_cast<uInt>(out.size());
    const int status = inflate(&stream_, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END && status != Z_BUF_ERROR)
      throw cannot_unpack(source_, "gzip", stream_.msg);
    is_complete_ = status == Z_STREAM_END;
    packed.remove_prefix(packed.size() - stream_.avail_in);
    return out.size() - stream_.avail_out;
  }
  bool is_complete() const override { return is_complete_; }

 private:
  std::string source_;
  z_stream stream_{};
  bool is_complete_ = false;
};

class Zstd final : public Decompressor {
 public:
  explicit Zstd(std::string source) : source_(std::move(source)), context_(ZSTD_createDCtx(), ZSTD_freeDCtx) {
    if (!context_) throw std::bad_alloc();
  }

  size_t unpack(std::string_view& packed, std::span<char> out) override {
    if (is_complete_ && packed.empty()) return 0;
    ZSTD_inBuffer input{packed.data(), packed.size(), 0};
    ZSTD_outBuffer output{out.data(), out.size(), 0};
    const size_t status = ZSTD_decompressStream(context_.get(), &output, &input);
    if (ZSTD_isError(status) != 0) throw cannot_unpack(source_, "zstd", ZSTD_getErrorName(status));
    is_complete_ = status == 0;
    packed.remove_prefix(input.pos);
    return output.pos;
  }
  bool is_complete() const override { return is_complete_; }

 private:
  std::string source_;
  std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context_;
  bool is_complete_ = false;
};

// A zstd file may also start with a skippable frame, as those of pzstd do (RFC 8878, section 3.1.2).
bool is_zstd(std::string_view start) {
  return start.starts_with("\x28\xb5\x2f\xfd") ||
         (start.size() >= 4 && (start[0] & 0xf0) == 0x50 && start.substr(1, 3) == "\x2a\x4d\x18");
}

struct OtherCompression {
  std::string_view magic;
  std::string_view name;
  std::string_view command;
};

constexpr auto kOtherCompressions = std::to_array<OtherCompression>({
    {"\xfd\x37zXZ\0"sv, "xz", "xz -dc"},
    {"BZh", "bzip2", "bzip2 -dc"},
    {"\x04\x22\x4d\x18", "lz4", "lz4 -dc"},
    {"PK\x03\x04", "zip", "unzip -p"},
});

}  // namespace

std::unique_ptr<Decompressor> decompressor_for(std::string_view start, const std::string& source) {
  if (start.starts_with("\x1f\x8b")) return std::make_unique<Gzip>(source);
  if (is_zstd(start)) return std::make_unique<Zstd>(source);
  for (const auto& [magic, name, command] : kOtherCompressions) {
    if (!start.starts_with(magic)) continue;
    throw InputError({source}, fmt::format("the file is packed with {}, and only gzip and zstd are read", name),
                     fmt::format("Unpack it first, or give a pipe in its place: <({} FILE).{}", command,
                                 name == "zip" ? " Save a spreadsheet as CSV." : ""));
  }
  return std::make_unique<Uncompressed>();
}

}  // namespace linklab

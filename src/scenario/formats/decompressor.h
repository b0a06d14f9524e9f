#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>

namespace linklab {

// Unpacks a compressed stream piece by piece. Several streams may follow each other, as after `cat a.gz b.gz`.
class Decompressor {
 public:
  virtual ~Decompressor() = default;

  // Takes bytes off the front of `packed`, and returns how many bytes it wrote to `out`, which must not be empty. It
  // throws InputError if the data is damaged.
  virtual size_t unpack(std::string_view& packed, std::span<char> out) = 0;
  // Whether the input so far ends with a whole stream.
  virtual bool is_complete() const = 0;
};

// Chooses gzip or zstd by a file's first bytes, or else one that only copies. It throws InputError for other well-known
// kinds of compression.
std::unique_ptr<Decompressor> decompressor_for(std::string_view start, const std::string& source);

}  // namespace linklab

#include "core/text/files.h"

#include <fmt/format.h>
#include <iconv.h>
#include <spdlog/spdlog.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <memory>
#include <optional>
#include <random>
#include <utility>
#include <vector>

#include "core/error.h"
#include "core/limits.h"
#include "core/text/text.h"

namespace linklab {
namespace {

std::optional<std::string> convert(std::string_view bytes, const char* from, const char* to) {
  iconv_t converter = iconv_open(to, from);
  if (reinterpret_cast<intptr_t>(converter) == -1) return std::nullopt;
  std::string output;
  std::array<char, 1 << 14> piece{};
  char* in = const_cast<char*>(bytes.data());
  size_t in_left = bytes.size();
  for (bool has_more = true; has_more;) {
    char* out = piece.data();
    size_t out_left = piece.size();
    has_more = iconv(converter, &in, &in_left, &out, &out_left) == static_cast<size_t>(-1) && errno == E2BIG;
    output.append(piece.data(), out);
  }
  iconv_close(converter);
  return in_left == 0 ? std::optional(std::move(output)) : std::nullopt;
}

const char* encoding_of(std::string_view bytes) {
  using namespace std::string_view_literals;
  if (bytes.starts_with("\xff\xfe\0\0"sv) || bytes.starts_with("\0\0\xfe\xff"sv)) return "UTF-32";
  if (bytes.starts_with("\xff\xfe") || bytes.starts_with("\xfe\xff")) return "UTF-16";
  if (bytes.size() >= 2 && (bytes[0] == 0) != (bytes[1] == 0)) return bytes[0] == 0 ? "UTF-16BE" : "UTF-16LE";
  // Text in a Windows code page is almost never valid UTF-8.
  // UTF-16 is the stricter test, but it needs one of glibc's modules, which a minimal system may lack.
  static const char* const kWide = convert("a", "UTF-8", "UTF-16LE") ? "UTF-16LE" : "UCS-4";
  return convert(bytes, "UTF-8", kWide) ? "UTF-8" : "CP1252";
}

RunError write_error(const std::string& name, int error) {
  std::string advice = error == ENOSPC || error == EDQUOT ? "\n  Free some space, and run the command again." : "";
  if (error == EMFILE) advice = std::string("\n  ") + kOpenFilesAdvice;
  return RunError(fmt::format("{} was not written: {}{}", name, std::strerror(error), advice));
}

}  // namespace

void read_chunks(const std::string& path, const std::function<void(std::string_view)>& take) {
  const auto unreadable = [&] {
    return InputError({printable(path)}, fmt::format("cannot be read: {}", std::strerror(errno)),
                      "Give the path of a file that you may read.");
  };
  const auto close = [](std::FILE* file) { return file == stdin ? 0 : std::fclose(file); };
  const std::unique_ptr<std::FILE, decltype(close)> file(path == "-" ? stdin : std::fopen(path.c_str(), "rb"));
  if (!file) throw unreadable();
  std::vector<char> piece(1 << 16);
  while (const size_t size = std::fread(piece.data(), 1, piece.size(), file.get())) take({piece.data(), size});
  if (std::ferror(file.get()) != 0) throw unreadable();
}

std::string read_text_file(const std::string& path, size_t max_bytes) {
  const std::string source = path == "-" ? "standard input" : printable(path);
  std::string bytes;
  read_chunks(path, [&](std::string_view piece) {
    bytes += piece;
    if (bytes.size() > max_bytes) {
      throw InputError({source}, fmt::format("is larger than the limit of {} MiB", max_bytes >> 20),
                       "Check that it is the right file.");
    }
  });
  return decode_text(bytes, source);
}

std::string decode_text(std::string_view bytes, const std::string& source) {
  const char* const encoding = encoding_of(bytes);
  const std::optional<std::string> decoded = convert(bytes, encoding, "UTF-8");
  if (!decoded || decoded->find('\0') != std::string::npos) {
    throw InputError({source}, "is not a text file", "Save it as plain text in UTF-8.");
  }
  if (std::string_view(encoding) == "CP1252") {
    spdlog::warn("{} is not UTF-8, so it is read as Windows-1252. If names look wrong, save it as UTF-8.", source);
  }
  std::string_view rest = *decoded;
  while (rest.starts_with("\ufeff")) rest.remove_prefix(3);
  if (rest.ends_with('\x1a')) rest.remove_suffix(1);
  std::string text;
  for (size_t i = 0; i < rest.size(); ++i) {
    if (!rest.substr(i).starts_with("\r\n")) text += rest[i] == '\r' ? '\n' : rest[i];
  }
  return text;
}

OutputFile::OutputFile(const std::string& path) : name_(printable(path)), target_(path) {
  namespace fs = std::filesystem;
  std::error_code ignored;
  const fs::file_status status = fs::status(target_, ignored);
  if (fs::equivalent(target_, "/dev/stdout", ignored) || path == "/dev/stdout") {
    // Reopening or replacing the file behind standard output would lose whatever else is written to it.
    file_ = fdopen(dup(STDOUT_FILENO), "w");
  } else if (path.empty() || (fs::exists(status) && !fs::is_regular_file(status))) {
    file_ = std::fopen(path.c_str(), "w");
  } else {
    if (fs::exists(status)) target_ = fs::canonical(target_);
    temporary_ = target_.parent_path() / fmt::format(".linklab-{:08x}.part", std::random_device()());
    file_ = std::fopen(temporary_.c_str(), "wx");
  }
  if (file_ == nullptr && (errno == ENOSPC || errno == EDQUOT || errno == EMFILE)) throw write_error(name_, errno);
  if (file_ == nullptr) {
    throw InputError({name_}, fmt::format("cannot be written: {}", std::strerror(errno)),
                     "Name a file in a folder that exists and that you may write to.");
  }
}

OutputFile::~OutputFile() {
  if (file_ != nullptr) std::fclose(file_);
  if (!temporary_.empty()) unlink(temporary_.c_str());
}

void OutputFile::write(std::string_view text) {
  if (error_ == 0 && std::fwrite(text.data(), 1, text.size(), file_) != text.size()) error_ = errno;
}

void OutputFile::commit() {
  const bool direct = temporary_.empty();
  if (error_ == 0 && (std::fflush(file_) != 0 || (!direct && fsync(fileno(file_)) != 0))) error_ = errno;
  if (std::fclose(std::exchange(file_, nullptr)) != 0 && error_ == 0) error_ = errno;
  if (error_ == 0 && !direct && std::rename(temporary_.c_str(), target_.c_str()) != 0) error_ = errno;
  if (error_ != 0) throw write_error(name_, error_);
  temporary_.clear();
}

}  // namespace linklab

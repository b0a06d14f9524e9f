#include "scenario/formats/data_files.h"

#include <algorithm>
#include <array>
#include <filesystem>
#include <fstream>
#include <map>
#include <mutex>
#include <span>

#include "core/text/files.h"
#include "core/text/text.h"
#include "scenario/schema/settings.h"

namespace linklab {
namespace {

constexpr size_t kMaxDataTextBytes = 512 << 20;

// The file's own name is kept, even if it is a symbolic link.
void resolve_path(YamlNode& value, const std::filesystem::path& folder) {
  if (value.kind != YamlNode::Kind::kValue || trim(value.text).empty()) return;
  std::error_code error;
  const std::filesystem::path path = absolute(folder / trim(value.text), error);
  if (error) return;
  const std::filesystem::path parent = weakly_canonical(path.parent_path(), error);
  value.text = error ? path : parent / path.filename();
  value.is_literal = false;
}

// An empty key stands for every entry of a list.
void resolve_below(YamlNode& tree, std::span<const std::string_view> keys, const std::filesystem::path& folder) {
  if (keys.empty()) resolve_path(tree, folder);
  for (YamlNode& child : tree.children) {
    if (!keys.empty() && is_key(child.key, keys.front())) resolve_below(child, keys.subspan(1), folder);
  }
}

// A pipe could be read only once, and a saved scenario could not name it.
void require_plain_file(const std::string& path, const SourceLocation& location) {
  if (path.empty()) throw InputError(location, "the path is empty", "Give the path of a file.");
  std::error_code error;
  const std::filesystem::file_status status = std::filesystem::status(path, error);
  if (error) {
    throw InputError(location, printable(path) + " cannot be read: " + error.message(),
                     "A relative path starts at the scenario's folder, or in an option at the current folder.");
  }
  if (!is_regular_file(status))
    throw InputError(location, printable(path) + " is not a plain file", "Name a file, not a folder, pipe or device.");
}

template <class Content>
std::shared_ptr<const Content> read_cached(const std::string& path, const SourceLocation& location,
                                           Content (*read)(const std::string&)) {
  using Version = std::pair<std::filesystem::file_time_type, uintmax_t>;
  static std::mutex mutex;
  static std::map<std::string, std::pair<Version, std::shared_ptr<const Content>>> known;

  require_plain_file(path, location);
  std::error_code ignored;
  const Version version{std::filesystem::last_write_time(path, ignored), std::filesystem::file_size(path, ignored)};
  const std::scoped_lock lock(mutex);
  auto& entry = known[path];
  if (!entry.second || entry.first != version) entry = {version, std::make_shared<const Content>(read(path))};
  return entry.second;
}

std::string read_data_text(const std::string& path, std::string_view start) {
  if (start.starts_with("\x1f\x8b"))
    throw InputError({printable(path)}, "the file is compressed", "Unpack it first, with gunzip.");
  return read_text_file(path, kMaxDataTextBytes);
}

std::string first_four_bytes(const std::string& path) {
  std::string start(4, '\0');
  std::ifstream(path, std::ios::binary).read(start.data(), 4);
  return start;
}

bool is_pcap_magic(std::string start) {
  if (start.front() != '\xa1') std::ranges::reverse(start);
  return start == "\xa1\xb2\xc3\xd4" || start == "\xa1\xb2\x3c\x4d" || start == "\xa1\xb2\xcd\x34";
}

bool is_pcapng_magic(const std::string& start) { return start == "\n\r\r\n"; }

DeliveryTrace read_delivery_trace(const std::string& path) {
  const std::string start = first_four_bytes(path);
  if (is_pcap_magic(start) || is_pcapng_magic(start)) {
    throw InputError({printable(path)}, "this is a packet capture, not a Mahimahi trace",
                     "Give it to a sender, as `arrivals: {replay: FILE}`.");
  }
  return parse_delivery_trace(read_data_text(path, start), printable(path));
}

// Detects the format from the file's first bytes, whatever its name.
Replay read_replay(const std::string& path) {
  const std::string start = first_four_bytes(path);
  if (is_pcap_magic(start)) return read_pcap(path);
  if (!is_pcapng_magic(start)) return parse_replay_csv(read_data_text(path, start), printable(path));
  std::ifstream file(path, std::ios::binary);
  return read_pcapng(file, printable(path));
}

}  // namespace

void resolve_paths(YamlNode& scenario, const std::string& folder) {
  resolve_below(scenario, std::to_array<std::string_view>({"links", "", "trace"}), folder);
  resolve_below(scenario, std::to_array<std::string_view>({"senders", "", "arrivals", "replay"}), folder);
}

std::shared_ptr<const DeliveryTrace> open_delivery_trace(const std::string& path, const SourceLocation& location) {
  return read_cached(path, location, read_delivery_trace);
}

std::shared_ptr<const Replay> open_replay(const std::string& path, const SourceLocation& location) {
  return read_cached(path, location, read_replay);
}

}  // namespace linklab

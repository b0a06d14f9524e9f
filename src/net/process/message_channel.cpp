#include "net/process/message_channel.h"

#include <endian.h>
#include <fcntl.h>
#include <poll.h>
#include <array>
#include <cstring>

namespace linklab {
namespace {

using MessageLength = uint32_t;

// A larger pipe lets a report through in one write. Either call may fail without harm.
void prepare(int descriptor) {
  fcntl(descriptor, F_SETFL, fcntl(descriptor, F_GETFL) | O_NONBLOCK);
  fcntl(descriptor, F_SETPIPE_SZ, 1 << 20);
}

}  // namespace

MessageChannel::MessageChannel(EventLoop& loop, Descriptor input, Descriptor output, Handler handler)
    : input_(loop.adopt(std::move(input))), output_(std::move(output)), handler_(std::move(handler)) {
  prepare(input_.descriptor());
  prepare(output_.get());
  input_.watch([this] { read(); });
}

void MessageChannel::send_greeting(std::string_view line) {
  unsent_.append(line).push_back('\n');
  flush();
}

void MessageChannel::send(std::string_view message) {
  const MessageLength length = htole32(static_cast<MessageLength>(message.size()));
  unsent_.append(reinterpret_cast<const char*>(&length), sizeof length).append(message);
  flush();
}

// If the other end has gone, the bytes are discarded. The input then closes too, which is how the caller learns of it.
void MessageChannel::flush() {
  while (unsent_bytes() > 0) {
    const ssize_t count = write(output_.get(), &unsent_[written_], unsent_bytes());
    if (count < 0 && (errno == EAGAIN || errno == EINTR)) break;
    written_ = count < 0 ? unsent_.size() : written_ + count;
  }
  if (written_ >= unsent_bytes()) unsent_.erase(0, std::exchange(written_, 0));
}

void MessageChannel::flush_within(Time timeout) {
  const auto deadline = std::chrono::steady_clock::now() + timeout;
  for (flush(); unsent_bytes() > 0 && std::chrono::steady_clock::now() < deadline; flush()) {
    pollfd writable{output_.get(), POLLOUT, 0};
    poll(&writable, 1, 10);
  }
}

void MessageChannel::close_after_fork() const {
  close(input_.descriptor());
  close(output_.get());
}

void MessageChannel::read() {
  constexpr int kMaxReads = 16;
  static thread_local std::array<char, 1 << 16> chunk;
  for (int i = 0; i < kMaxReads; ++i) {
    const ssize_t count = ::read(input_.descriptor(), chunk.data(), chunk.size());
    if (count > 0) unread_.append(chunk.data(), count);
    is_closed_ = count == 0 || (count < 0 && errno != EAGAIN && errno != EINTR);
    if (count < std::ssize(chunk)) break;
  }
  if (is_closed_) input_.stop_watching();
  if (!marker_.empty() && !skip_to_greeting()) return;
  std::string_view rest = unread_;
  for (MessageLength length = 0; rest.size() >= sizeof length; rest.remove_prefix(sizeof length + length)) {
    std::memcpy(&length, rest.data(), sizeof length);
    length = le32toh(length);
    if (rest.size() - sizeof length < length) break;
    handler_(rest.substr(sizeof length, length));
  }
  unread_.erase(0, unread_.size() - rest.size());
}

bool MessageChannel::skip_to_greeting() {
  constexpr size_t kLongestLine = 4096;
  const size_t start = unread_.find(marker_);
  const size_t end = start == std::string::npos ? start : unread_.find('\n', start);
  if (end == std::string::npos) {
    unread_.erase(0, unread_.size() - std::min(unread_.size(), kLongestLine));
    return false;
  }
  greeting_ = unread_.substr(start + marker_.size(), end - start - marker_.size());
  unread_.erase(0, end + 1);
  marker_.clear();
  return true;
}

}  // namespace linklab

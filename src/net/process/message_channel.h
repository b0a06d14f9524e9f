#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "net/io/event_loop.h"

namespace linklab {

// Exchanges messages with another process over two pipes, or over one socket and its duplicate. Each message follows
// its length in four bytes. It never blocks.
class MessageChannel {
 public:
  using Handler = std::function<void(std::string_view message)>;

  // The loop's `dispatch` passes each whole message to the handler.
  MessageChannel(EventLoop& loop, Descriptor input, Descriptor output, Handler handler);
  MessageChannel(const MessageChannel&) = delete;
  MessageChannel& operator=(const MessageChannel&) = delete;
  ~MessageChannel() = default;

  // A login script may print text before the other program starts. After this call, everything is skipped up to the
  // end of a line that holds the marker. `greeting` then has the rest of that line.
  void await_greeting(std::string marker) { marker_ = std::move(marker); }
  const std::optional<std::string>& greeting() const { return greeting_; }
  void send_greeting(std::string_view line);

  // What cannot be written at once is kept for a later call of either function.
  void send(std::string_view message);
  void flush();
  // Waits until everything is written, the other end is closed, or the time is up.
  void flush_within(Time timeout);
  size_t unsent_bytes() const { return unsent_.size() - written_; }

  // Whether the other end has closed its output.
  bool is_closed() const { return is_closed_; }
  void close_output() { output_ = Descriptor(); }
  // For a forked child, which must not touch its parent's loop and never destroys this object.
  void close_after_fork() const;

 private:
  void read();
  bool skip_to_greeting();

  EventLoop::Handle input_;
  Descriptor output_;
  Handler handler_;
  std::string marker_;
  std::optional<std::string> greeting_;
  std::string unread_;
  std::string unsent_;
  size_t written_ = 0;
  bool is_closed_ = false;
};

}  // namespace linklab

#pragma once

#include <functional>

#include "control.pb.h"
#include "net/clock/remote_clock.h"
#include "net/process/child_process.h"
#include "net/process/message_channel.h"
#include "process/process_options.h"

namespace linklab {

// The coordinator's connection to the agent on one machine. It starts the agent, and follows that machine's clock.
class MachineLink {
 public:
  using Handler = std::function<void(control::Notice& notice)>;

  // The handler gets every notice but the clock's readings.
  MachineLink(EventLoop& loop, Machine machine, const ProcessOptions& options, Handler handler);
  MachineLink(const MachineLink&) = delete;
  MachineLink& operator=(const MachineLink&) = delete;
  ~MachineLink();

  const std::string& name() const { return machine_.name; }
  bool is_remote() const { return !machine_.command.empty(); }
  // Returns words such as "on the machine 'b': " to start a message with, or nothing for this machine.
  std::string prefix() const;

  // Returns whether the agent has started. Throws RunError if it cannot start, or is another version.
  bool has_greeted();
  void send(const control::Order& order) { channel_->send(order.SerializeAsString()); }
  // Call this after each dispatch. It sends what is waiting, and pings the agent when that is due.
  void tend();
  bool has_unsent() const { return channel_->unsent_bytes() > 0; }
  // Says why the connection has closed, if it has.
  std::optional<std::string> why_closed();
  // What the command has written to standard error, as an indented line, or nothing.
  std::string error_output();
  // Tells the agent to end. The destructor waits for that.
  void hang_up() { channel_->close_output(); }

  // Starts a new series of pings at once.
  void ping_now() { next_burst_ = Time(); }
  bool is_pinging() const { return pings_left_ > 0 || next_burst_ == Time(); }
  RemoteClock& clock() { return clock_; }
  const RemoteClock& clock() const { return clock_; }
  // How far its calendar clock was ahead at the first sample.
  Time calendar_offset() const { return calendar_offset_; }

 private:
  void start();
  void read_errors();
  void receive(std::string_view message);
  void ping();
  void read_clock(const control::ClockReading& reading);

  EventLoop& loop_;
  Machine machine_;
  Handler handler_;
  // The paths of linklab that are still to try, with the next at the back.
  std::vector<std::string> programs_;
  std::string failed_tries_;
  std::unique_ptr<ChildProcess> child_;
  std::unique_ptr<MessageChannel> channel_;
  EventLoop::Handle error_pipe_;
  std::string errors_;
  RemoteClock clock_;
  Time calendar_offset_{};
  ClockSample best_of_burst_;
  Time ping_sent_at_{};
  int pings_left_ = 0;
  Time next_burst_{};
};

}  // namespace linklab

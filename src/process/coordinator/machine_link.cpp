#include "process/coordinator/machine_link.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/wait.h>
#include <filesystem>

#include "core/text/text.h"
#include "process/protocol.h"

namespace linklab {
namespace {

// The first answers come from a sleeping processor, so only a later one shows the shortest round trip.
constexpr int kPingsInBurst = 8;
constexpr int kStatusOfSshItself = 255;

std::vector<std::string> programs_to_try(const ProcessOptions& options) {
  if (!options.remote_program.empty()) return {options.remote_program};
  std::error_code ignored;
  const std::string own = std::filesystem::read_symlink("/proc/self/exe", ignored);
  // ssh hands its words to a shell on the other side.
  if (own.empty() || own.find_first_of("\"'`$&|;<>()*?\\\n") != std::string::npos) return {"linklab"};
  return {"linklab", own};
}

}  // namespace

MachineLink::MachineLink(EventLoop& loop, Machine machine, const ProcessOptions& options, Handler handler)
    : loop_(loop),
      machine_(std::move(machine)),
      handler_(std::move(handler)),
      programs_(is_remote() ? programs_to_try(options) : std::vector<std::string>{"/proc/self/exe"}) {
  start();
}

MachineLink::~MachineLink() {
  hang_up();
  child_->wait(std::chrono::milliseconds(500));
}

std::string MachineLink::prefix() const { return is_remote() ? "on the machine " + in_quotes(name()) + ": " : ""; }

void MachineLink::start() {
  std::vector<std::string> words = {programs_.back(), "agent"};
  if (is_remote()) words.insert(words.begin(), {"/bin/sh", "-c", "exec " + machine_.command + " \"$@\"", "sh"});
  ChildProcess::Pipes pipes;
  child_ = std::make_unique<ChildProcess>(words, pipes);
  channel_ = std::make_unique<MessageChannel>(loop_, std::move(pipes.output), std::move(pipes.input),
                                              [this](std::string_view message) { receive(message); });
  channel_->await_greeting(kGreetingMarker);
  errors_.clear();
  fcntl(pipes.errors.get(), F_SETFL, O_NONBLOCK);
  error_pipe_ = loop_.adopt(std::move(pipes.errors));
  error_pipe_.watch([this] { read_errors(); });
}

void MachineLink::read_errors() {
  constexpr size_t kKeptBytes = 4096;
  std::array<char, kKeptBytes> chunk{};
  const ssize_t count = read(error_pipe_.descriptor(), chunk.data(), chunk.size());
  if (count == 0) error_pipe_.stop_watching();
  if (count > 0) errors_.append(chunk.data(), count);
  errors_.erase(0, errors_.size() - std::min(errors_.size(), kKeptBytes));
}

std::string MachineLink::error_output() {
  constexpr size_t kMaxLines = 4;
  read_errors();
  std::vector<std::string> lines = split(errors_, '\n');
  std::erase_if(lines, [](const std::string& line) { return trim(line).empty(); });
  std::string text;
  for (size_t i = lines.size() - std::min(lines.size(), kMaxLines); i < lines.size(); ++i)
    text += "\n    " + shortened(printable(trim(lines[i])), 200);
  return text;
}

bool MachineLink::has_greeted() {
  if (const std::optional<std::string>& theirs = channel_->greeting()) {
    if (*theirs == protocol_version()) return true;
    throw RunError(
        fmt::format("{}linklab there is version {}, but this is {}\n  Install the same version on both, or name it "
                    "with --remote-program.",
                    prefix(), shortened(printable(*theirs), 80), protocol_version()));
  }
  if (!channel_->is_closed()) return false;
  const std::optional<int> status = child_->wait(std::chrono::seconds(1));
  failed_tries_ += fmt::format("\n  `{}` {}{}", printable(trim(machine_.command + " " + programs_.back() + " agent")),
                               status ? describe_wait_status(*status) : "closed its output", error_output());
  programs_.pop_back();
  const bool could_not_log_in = status && WIFEXITED(*status) && WEXITSTATUS(*status) == kStatusOfSshItself;
  if (!programs_.empty() && !could_not_log_in) {
    start();
    return false;
  }
  throw RunError(fmt::format("{}linklab did not start{}\n  {}", prefix(), failed_tries_,
                             could_not_log_in ? "Check that the command can log in."
                                              : "Check the command, and that this version of linklab is installed "
                                                "there. --remote-program gives its path."));
}

std::optional<std::string> MachineLink::why_closed() {
  if (!channel_->is_closed()) return std::nullopt;
  const std::optional<int> status = child_->wait(std::chrono::milliseconds(200));
  return fmt::format("{}the process that {} (pid {}) {}{}", prefix(),
                     is_remote() ? "connects to it" : "starts the nodes", child_->pid(),
                     status ? describe_wait_status(*status) : "closed its output", error_output());
}

void MachineLink::receive(std::string_view message) {
  control::Notice notice;
  if (!notice.ParseFromArray(message.data(), static_cast<int>(message.size())))
    notice.set_failure("something other than linklab wrote to the command's standard output");
  notice.has_clock() ? read_clock(notice.clock()) : handler_(notice);
}

void MachineLink::tend() {
  channel_->flush();
  if (!channel_->greeting() || pings_left_ > 0 || monotonic_now() < next_burst_) return;
  next_burst_ = monotonic_now() + kPingInterval;
  // This machine shares the coordinator's clock, so its one ping only shows the agent that the run goes on.
  pings_left_ = is_remote() ? kPingsInBurst : 1;
  best_of_burst_ = {};
  ping();
}

void MachineLink::ping() {
  control::Order order;
  order.set_ping(true);
  ping_sent_at_ = monotonic_now();
  send(order);
}

void MachineLink::read_clock(const control::ClockReading& reading) {
  const Time now = monotonic_now();
  const ClockSample sample = is_remote() ? ClockSample::from_probe(ping_sent_at_, Time(reading.monotonic()), now)
                                         : ClockSample{now, Time(), Time()};
  if (sample.uncertainty < best_of_burst_.uncertainty) {
    best_of_burst_ = sample;
    if (!clock_.is_known() && is_remote())
      calendar_offset_ = Time(reading.calendar()) - calendar_now() + (monotonic_now() - sample.local);
  }
  // Over a slow connection the burst is cut short, so that samples still come often.
  if (--pings_left_ > 0 && now < next_burst_) {
    ping();
    return;
  }
  pings_left_ = 0;
  clock_.add(best_of_burst_);
}

}  // namespace linklab

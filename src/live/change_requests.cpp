#include "live/change_requests.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sys/eventfd.h>
#include <algorithm>

#include "core/limits.h"
#include "core/text/files.h"
#include "core/text/text.h"
#include "scenario/changes/configurations.h"

namespace linklab {
namespace {

std::vector<Setting> parse_change(const std::string& json) {
  const SourceLocation location{"the change"};
  const YamlNode tree = parse_tree(decode_text(json, location.source), location);
  if (tree.kind != YamlNode::Kind::kMap || tree.children.empty())
    throw InputError(location, "this is not an object of paths and values",
                     R"(Send, for instance, {"line.loss": "1%"}.)");
  std::vector<Setting> settings = settings_in(tree);
  for (Setting& setting : settings) setting.location = {printable(shortened(setting.path + "=" + setting.value, 80))};
  return settings;
}

}  // namespace

ChangeRequests::ChangeRequests(const Scenario& scenario)
    : scenario_(scenario),
      wake_event_(eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC)),
      schedule_(scenario.changes),
      count_(scenario.changes.size()) {
  if (!wake_event_) throw system_failure("wait for changes", kOpenFilesAdvice);
}

HttpResponse ChangeRequests::submit(const std::string& json) {
  const std::scoped_lock turn(client_mutex_);
  try {
    const std::vector<Setting> settings = parse_change(json);
    std::vector<std::string> warnings = check(settings);
    const std::optional<Time> at = hand_over(settings);
    if (!at) return http_error(409, "the run has ended");
    schedule_.add({.at = *at, .settings = settings});
    ++count_;
    for (std::string& warning : warnings) warning = json_string(warning);
    return {200, fmt::format("{{\"at\": {}, \"warnings\": [{}]}}\n", to_seconds(*at).value, fmt::join(warnings, ", "))};
  } catch (const InputError& error) {
    return http_error(400, error.what());
  }
}

std::vector<std::string> ChangeRequests::check(const std::vector<Setting>& settings) {
  const SourceLocation& location = settings.front().location;
  if (count_ == limits::kChanges)
    throw InputError(location, "the run has reached its limit of " + format_count(limits::kChanges, "change"),
                     "Start another run.");
  Configurations& configurations = *scenario_.configurations;
  configurations.check_keys(settings);
  const Time now = now_;
  while (schedule_.next() <= now) schedule_.advance();
  const Scenario& before = configurations.with(schedule_.settings());

  ChangeSchedule trial = schedule_;
  trial.add({.at = now, .settings = settings});
  trial.advance();
  const Scenario& after = configurations.with(trial.settings());
  const auto lacks_bits = [](const SenderSpec& sender) { return !sender.is_real() && !sender.is_framed; };
  if (after.may_damage && !scenario_.may_damage && std::ranges::any_of(scenario_.senders, lacks_bits)) {
    throw InputError(location,
                     "the senders' packets have no real bits to flip, because the run began without bit errors",
                     "Start it with a small 'bit_error_rate'.");
  }
  // The scheduled changes must still be valid on top of this one.
  constexpr int kLookAhead = 100;
  for (int i = 0; i < kLookAhead && trial.next() < scenario_.horizon(); ++i) {
    const Time at = trial.next();
    trial.advance();
    configurations.at(trial.settings(), at);
  }
  std::vector<std::string> warnings = after.warnings;
  std::erase_if(warnings, [&](const std::string& warning) { return std::ranges::count(before.warnings, warning) > 0; });
  return warnings;
}

std::optional<Time> ChangeRequests::hand_over(const std::vector<Setting>& settings) {
  std::unique_lock lock(mutex_);
  waiting_ = settings;
  is_waiting_ = true;
  lock.unlock();
  wake();
  lock.lock();
  answered_.wait(lock, [this] { return confirmed_ || is_closed_; });
  return std::exchange(confirmed_, std::nullopt);
}

void ChangeRequests::close() {
  const std::scoped_lock lock(mutex_);
  is_closed_ = true;
  answered_.notify_all();
}

void ChangeRequests::wake() const { eventfd_write(wake_event_.get(), 1); }

std::optional<std::vector<Setting>> ChangeRequests::take(Time now) {
  now_.store(now, std::memory_order_relaxed);
  if (!is_waiting_) return std::nullopt;
  const std::scoped_lock lock(mutex_);
  is_waiting_ = false;
  return std::move(waiting_);
}

void ChangeRequests::confirm(Time at) {
  now_ = at;
  const std::scoped_lock lock(mutex_);
  confirmed_ = at;
  answered_.notify_all();
}

}  // namespace linklab

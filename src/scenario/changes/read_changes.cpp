#include "scenario/changes/read_changes.h"

#include <fmt/format.h>
#include <algorithm>
#include <set>

#include "core/limits.h"
#include "core/text/text.h"
#include "scenario/changes/change_schedule.h"
#include "scenario/changes/configurations.h"

namespace linklab {
namespace {

Change read_change(const Reader& reader, const schema::Change& message, const YamlNode& entry) {
  Change change{.at = to_time(Seconds(message.at())), .settings = settings_in(*entry.find("set"))};
  if (message.has_for_()) change.length = to_time(Seconds(message.for_()));
  if (message.has_every()) change.period = to_time(Seconds(message.every()));
  if (change.length && change.period && *change.length >= *change.period) {
    throw reader.error(message, "for", "the change lasts until it recurs, so the old values would never come back",
                       "Make 'for' shorter than 'every'.");
  }
  return change;
}

// Framing leaves the packets' times as they are, so it is safe to turn it on for bit errors that may never come.
void prepare_for_bit_errors(Scenario& scenario) {
  scenario.may_damage = true;
  for (SenderSpec& sender : scenario.senders) sender.is_framed = !sender.tcp;
}

// Loads the configurations in the order in which the run will meet them, so that a mistake is refused now.
void check_schedule(Scenario& scenario) {
  constexpr size_t kMaxRecurrences = 2000;
  std::set<std::string> known(scenario.warnings.begin(), scenario.warnings.end());
  ChangeSchedule schedule(scenario.changes);
  std::set<const Scenario*> seen;
  const auto check = [&](const std::vector<Setting>& settings, Time at) {
    const Scenario& changed = scenario.configurations->at(settings, at);
    if (!seen.insert(&changed).second) return;
    if (changed.may_damage) prepare_for_bit_errors(scenario);
    for (const std::string& warning : changed.warnings) {
      if (known.insert(warning).second)
        scenario.warnings.push_back(fmt::format("from {}, {}", format_time(to_seconds(at)), warning));
    }
  };
  for (size_t recurrences = 0; schedule.next() != kNever;) {
    const Time at = schedule.next();
    if (schedule.advance() && ++recurrences == kMaxRecurrences) schedule.stop_recurring();
    check(schedule.settings(), at);
  }
}

// A change that recurs without 'for' does something only if another change takes its keys back.
void warn_of_idle_recurrence(Scenario& scenario) {
  if (scenario.changes.size() == 1 && scenario.changes[0].period && !scenario.changes[0].length)
    scenario.warnings.emplace_back("the change has 'every' but no 'for', so it simply stays in force");
}

}  // namespace

void read_changes(const Reader& reader, const schema::Scenario& message, const YamlNode& document, Control control,
                  Scenario& scenario) {
  if (static_cast<size_t>(message.changes_size()) > limits::kChanges) {
    throw reader.error(message, "changes", "there are more changes than the limit of " + format_count(limits::kChanges),
                       "Use 'every' for a change that recurs, or give the link a table as its 'trace'.");
  }
  if (message.has_precision()) {
    throw reader.error(message, "precision", "a run that can change has no one mean delay for 'precision' to apply to",
                       "Give a 'duration' or a number of 'packets'.");
  }
  scenario.configurations = std::make_shared<Configurations>(document, scenario);
  for (int i = 0; i < message.changes_size(); ++i) {
    const Change& change =
        scenario.changes.emplace_back(read_change(reader, message.changes(i), document.find("changes")->children[i]));
    scenario.configurations->check_keys(change.settings);
  }
  const auto is_late = [&](const Change& change) { return change.at >= scenario.horizon(); };
  if (const auto late = std::ranges::find_if(scenario.changes, is_late); late != scenario.changes.end())
    scenario.warnings.push_back(fmt::format("the run ends before the change at {}", format_time(to_seconds(late->at))));
  warn_of_idle_recurrence(scenario);
  check_schedule(scenario);
  if (control == Control::kLivePage && std::ranges::all_of(scenario.senders, &SenderSpec::fits_datagram))
    prepare_for_bit_errors(scenario);
}

}  // namespace linklab

#include "scenario/changes/configurations.h"

#include <fmt/format.h>
#include <algorithm>

#include "core/limits.h"
#include "core/text/text.h"
#include "scenario/read/read_scenario.h"

namespace linklab {
namespace {

// The model chooses its kinds of nodes at the start, so a change must not call for other kinds.
void check_link_change(const LinkSpec& start, const LinkSpec& link, const SourceLocation& location) {
  const auto refuse = [&](const std::string& cause, const std::string& fix) {
    throw InputError(location, in_quotes(link.name) + " " + cause, fix);
  };
  if (start.trace && !link.trace)
    refuse("follows a trace, which sets its speed for the whole run", "Change its `shape`, or edit the trace.");
  if (start.bandwidth && !link.service.distribution.is_zero())
    refuse("has a bandwidth, and cannot change to a service time", "Change its `bandwidth`.");
  if (link.bandwidth && !start.service.distribution.is_zero())
    refuse("has a service time, and cannot change to a bandwidth", "Change its `service`.");
  if (static_cast<const Algorithm&>(link.queueing.discipline) != start.queueing.discipline)
    refuse("cannot change its queue discipline during a run",
           "Keep the tc command for the discipline as it was at the start.");
  if ((link.access.retry == Retry::kPseudoBayesian) != (start.access.retry == Retry::kPseudoBayesian))
    refuse("cannot change to or from pseudo_bayesian during a run", "Start it with a probability as its `retry`.");
}

void check_sender_change(const SenderSpec& start, const SenderSpec& sender, const SourceLocation& location) {
  const Arrivals& before = start.arrivals;
  const Arrivals& after = sender.arrivals;
  if (after.kind == before.kind && after.is_poisson() == before.is_poisson() && after.busy == before.busy &&
      after.idle == before.idle)
    return;
  throw InputError(location, in_quotes(sender.name) + " can change its rate during a run, but not its kind of arrivals",
                   before.kind == Arrivals::Kind::kBursts ? "Set `arrivals.bursts.rate`."
                   : before.is_poisson()                  ? "Set `arrivals.poisson`, as in 500/s."
                                                          : "Write `arrivals` in the form that it has at the start.");
}

bool has_same_values(const Scenario& a, const Scenario& b) {
  const auto same_link = [](const LinkSpec& one, const LinkSpec& other) {
    return static_cast<const LinkParameters&>(one) == other && one.access.retry == other.access.retry &&
           one.access.retry_probability == other.access.retry_probability;
  };
  const auto same_rate = [](const SenderSpec& one, const SenderSpec& other) {
    return one.arrivals.gaps == other.arrivals.gaps;
  };
  return std::ranges::equal(a.senders, b.senders, same_rate) && std::ranges::equal(a.links, b.links, same_link);
}

YamlNode value_node(const std::string& key, const std::string& text) {
  return {.kind = YamlNode::Kind::kValue, .key = key, .text = text};
}

std::string exact_time(Time time) {
  return fmt::format("{}.{:09}s", time.count() / 1'000'000'000, time.count() % 1'000'000'000);
}

}  // namespace

Configurations::Configurations(YamlNode document, Scenario start)
    : document_(std::move(document)), start_(std::move(start)) {
  if (const YamlNode* written = document_.find("changes")) written_changes_.children = written->children;
  std::erase_if(document_.children, [](const YamlNode& entry) { return entry.key == "changes"; });
  by_settings_[""] = &start_;
}

void Configurations::check_keys(const std::vector<Setting>& settings) const {
  YamlNode document = document_;
  for (const Setting& setting : settings) check_can_change(document, setting);
}

const Scenario& Configurations::with(std::span<const Setting> settings) {
  std::string key;
  for (const Setting& setting : settings)
    key += fmt::format("{}:{}={}:{}", setting.path.size(), setting.path, setting.value.size(), setting.value);
  {
    const std::scoped_lock lock(mutex_);
    if (const auto found = by_settings_.find(key); found != by_settings_.end()) return *found->second;
  }
  // The lock is not held while loading, because the thread that keeps time may be waiting for it.
  const Scenario& kept = keep(load(settings), settings.back().location);
  const std::scoped_lock lock(mutex_);
  if (by_settings_.size() > 2 * limits::kConfigurations) by_settings_ = {{"", &start_}};
  return *(by_settings_[key] = &kept);
}

const Scenario& Configurations::at(std::span<const Setting> settings, Time time) {
  try {
    return with(settings);
  } catch (const InputError& error) {
    throw InputError(error, fmt::format("This arises from the changes in force at {}.", format_time(to_seconds(time))));
  }
}

Scenario Configurations::load(std::span<const Setting> settings) {
  YamlNode document = document_;
  size_t until_load = 0;
  for (size_t i = 0; i < settings.size(); ++i) {
    Setting ranked = settings[i];
    ranked.location.rank = static_cast<int>(i + 1);
    apply_setting(document, ranked);
    if (is_key(ranked.path, "load")) until_load = i + 1;
  }
  const Scenario* const loaded = until_load < settings.size() ? &with(settings.first(until_load)) : nullptr;
  Scenario scenario = read_scenario(document, {.name = start_.name, .start = &start_, .loaded = loaded});
  for (size_t i = 0; i < start_.links.size(); ++i)
    check_link_change(start_.links[i], scenario.links[i], settings.back().location);
  for (size_t i = 0; i < start_.senders.size(); ++i) {
    check_sender_change(start_.senders[i], scenario.senders[i], settings.back().location);
    scenario.senders[i].publishing = start_.senders[i].publishing;
  }
  // A service keeps the timeouts that it worked out from the links at the start.
  scenario.services = start_.services;
  scenario.length = start_.length;
  return scenario;
}

const Scenario& Configurations::keep(Scenario loaded, const SourceLocation& location) {
  if (has_same_values(loaded, start_)) return start_;
  const std::scoped_lock lock(mutex_);
  for (const Scenario& known : changed_) {
    if (has_same_values(loaded, known)) return known;
  }
  const size_t limit = std::min(limits::kConfigurations, limits::kConfigurationNodes / start_.nodes);
  if (changed_.size() < limit) return changed_.emplace_back(std::move(loaded));
  throw InputError(location,
                   fmt::format("this run has reached its limit of {} different sets of values", format_count(limit)),
                   "Use fewer different values, or give the link a table as its 'trace'.");
}

std::string Configurations::json_with(std::span<const Change> changes, std::optional<Time> duration) const {
  YamlNode document = document_;
  if (duration) document.children.push_back(value_node("duration", exact_time(*duration)));
  std::vector<YamlNode>& list = document.children.emplace_back(written_changes_).children;
  for (const Change& change : changes) {
    YamlNode set{.kind = YamlNode::Kind::kMap, .key = "set"};
    for (const Setting& setting : change.settings) set.children.push_back(value_node(setting.path, setting.value));
    list.push_back({.kind = YamlNode::Kind::kMap, .children = {value_node("at", exact_time(change.at)), set}});
  }
  return to_json(document);
}

}  // namespace linklab

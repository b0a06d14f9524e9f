#include "scenario/changes/change_schedule.h"

#include <algorithm>
#include <set>
#include <span>

namespace linklab {

ChangeSchedule::ChangeSchedule(const std::vector<Change>& changes) {
  for (const Change& change : changes) add(change);
}

void ChangeSchedule::add(const Change& change) {
  pending_.emplace(std::pair(change.at, added_++), std::make_shared<const Change>(change));
}

Time ChangeSchedule::next() const {
  Time next = pending_.empty() ? kNever : pending_.begin()->first.first;
  for (const InForce& entry : in_force_) next = std::min(next, entry.until);
  return next;
}

bool ChangeSchedule::advance() {
  const Time now = next();
  bool is_recurrence = true;
  std::erase_if(in_force_, [&](const InForce& entry) {
    if (entry.until == now && !entry.change->period) is_recurrence = false;
    return entry.until == now;
  });
  while (!pending_.empty() && pending_.begin()->first.first == now) {
    auto entry = pending_.extract(pending_.begin());
    const Change& change = *entry.mapped();
    for (const Setting& setting : change.settings)
      in_force_.push_back({entry.mapped(), &setting, change.length ? now + *change.length : kNever});
    if (!change.period) is_recurrence = false;
    if (!change.period || !recurs_ || now >= kLongestTime) continue;
    entry.key().first += *change.period;
    pending_.insert(std::move(entry));
  }
  forget_replaced_settings();
  return is_recurrence;
}

void ChangeSchedule::stop_recurring() { recurs_ = false; }

// A setting that a later one has replaced for good is dead. But if `load` was set between the two, the rates still
// depend on it.
void ChangeSchedule::forget_replaced_settings() {
  std::set<std::string_view> replaced;
  bool is_load_replaced = false;
  std::vector<InForce> kept;
  for (size_t i = in_force_.size(); i-- > 0;) {
    const InForce& entry = in_force_[i];
    const bool is_load = is_key(entry.setting->path, "load");
    if (is_load ? is_load_replaced : replaced.contains(entry.setting->path)) continue;
    if (is_load) replaced.clear();
    if (entry.until == kNever && is_load) is_load_replaced = true;
    if (entry.until == kNever) replaced.insert(entry.setting->path);
    kept.push_back(entry);
  }
  in_force_.assign(kept.rbegin(), kept.rend());
}

std::vector<Setting> ChangeSchedule::settings() const {
  std::vector<Setting> settings;
  for (const InForce& entry : in_force_) settings.push_back(*entry.setting);
  return settings;
}

std::vector<Setting> without_replaced(const std::vector<Setting>& settings) {
  std::vector<Setting> kept;
  for (const Setting& setting : settings) {
    std::erase_if(kept, [&](const Setting& earlier) { return earlier.path == setting.path; });
    kept.push_back(setting);
  }
  return kept;
}

std::string describe_settings(const std::vector<Setting>& settings) {
  std::string text;
  for (const Setting& setting : without_replaced(settings))
    text += (text.empty() ? "" : ", ") + setting.path + "=" + setting.value;
  return text;
}

}  // namespace linklab

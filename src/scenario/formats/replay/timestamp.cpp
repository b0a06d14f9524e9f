#include "scenario/formats/replay/timestamp.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <vector>

#include "core/text/text.h"

namespace linklab {
namespace {

using namespace std::chrono_literals;

constexpr std::string_view kDigits = "0123456789";

// Takes up to `max_digits` digits off the front of the text.
std::optional<int> take_number(std::string_view& text, size_t max_digits) {
  const size_t digits = std::min({text.find_first_not_of(kDigits), text.size(), max_digits});
  int number = 0;
  if (digits == 0) return std::nullopt;
  std::from_chars(text.data(), text.data() + digits, number);
  text.remove_prefix(digits);
  return number;
}

bool take_prefix(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

// The numbers of a date in their order, and the month if it is given by name.
struct DateFields {
  std::vector<int> numbers;
  unsigned named_month = 0;
};

std::optional<DateFields> split_date(std::string_view text) {
  constexpr std::array<std::string_view, 12> kMonths = {"jan", "feb", "mar", "apr", "may", "jun",
                                                        "jul", "aug", "sep", "oct", "nov", "dec"};
  DateFields fields;
  while (!text.empty()) {
    if (const std::optional<int> number = take_number(text, 5)) {
      fields.numbers.push_back(*number);
    } else if (std::string_view(" ,./-").find(text.front()) != std::string_view::npos) {
      text.remove_prefix(1);
    } else {
      const auto* const month = std::ranges::find(kMonths, text.substr(0, 3));
      if (month == kMonths.end() || fields.named_month != 0) return std::nullopt;
      fields.named_month = static_cast<unsigned>(month - kMonths.begin()) + 1;
      text.remove_prefix(std::min(text.find_first_of(" ,./-0123456789"), text.size()));
    }
  }
  return fields;
}

// Accepts 2024-03-05, Wireshark's day of the year 2024/065, Mar 5, 2024, 5 Mar 2024 and 05.03.2024. With slashes and
// the year last, the day and the month come in either order, so the date must be valid in only one.
std::optional<std::chrono::sys_days> parse_date(std::string_view text) {
  const std::optional<DateFields> fields = split_date(text);
  if (!fields) return std::nullopt;
  const std::vector<int>& numbers = fields->numbers;
  const auto date = [](int year, int month, int day) -> std::optional<std::chrono::sys_days> {
    if (year < 1970 || year > 2200 || month > 12 || day > 31) return std::nullopt;
    const std::chrono::year_month_day named = std::chrono::year(year) / month / day;
    return named.ok() ? std::optional(std::chrono::sys_days(named)) : std::nullopt;
  };
  const auto month = static_cast<int>(fields->named_month);
  if (month != 0) {
    if (numbers.size() != 2) return std::nullopt;
    return date(std::max(numbers[0], numbers[1]), month, std::min(numbers[0], numbers[1]));
  }
  if (numbers.size() == 3 && numbers[0] > 31) return date(numbers[0], numbers[1], numbers[2]);
  if (numbers.size() == 3 && std::ranges::count(text, '.') == 2) return date(numbers[2], numbers[1], numbers[0]);
  if (numbers.size() == 3) {
    const auto [smaller, larger] = std::minmax(numbers[0], numbers[1]);
    return larger > 12 || larger == smaller ? date(numbers[2], smaller, larger) : std::nullopt;
  }
  if (numbers.size() != 2 || text.size() != 8 || numbers[1] < 1 || numbers[1] > 366) return std::nullopt;
  const auto new_year = date(numbers[0], 1, 1);
  return new_year ? std::optional(*new_year + std::chrono::days(numbers[1] - 1)) : std::nullopt;
}

// Takes a time such as 14:23:01.25 or 2:23:01 pm off the front of the text.
std::optional<Time> take_time_of_day(std::string_view& text) {
  int hour = take_number(text, 2).value_or(-1);
  const int minute = take_prefix(text, ":") ? take_number(text, 2).value_or(-1) : -1;
  const int second = take_prefix(text, ":") ? take_number(text, 2).value_or(-1) : -1;
  if (std::min({hour, minute, second}) < 0 || hour > 23 || minute > 59 || second > 60) return std::nullopt;
  Time fraction{};
  if (take_prefix(text, ".") || take_prefix(text, ",")) {
    Time place = 1s;
    while (const std::optional<int> digit = take_number(text, 1)) fraction += *digit * (place /= 10);
  }
  text = trim(text);
  const bool is_afternoon = take_prefix(text, "pm");
  if (is_afternoon || take_prefix(text, "am")) {
    if (hour > 12) return std::nullopt;
    hour = hour % 12 + (is_afternoon ? 12 : 0);
  }
  text = trim(text);
  return hour * 1h + minute * 1min + second * 1s + fraction;
}

// Reads Z, UTC, +01, +0100 or +01:00.
std::optional<Time> parse_utc_offset(std::string_view text) {
  if ((take_prefix(text, "z") || take_prefix(text, "utc") || take_prefix(text, "gmt")) && text.empty()) return Time();
  const bool is_behind = take_prefix(text, "-");
  if (!is_behind && !take_prefix(text, "+")) return std::nullopt;
  const std::optional<int> hours = take_number(text, 2);
  take_prefix(text, ":");
  const int minutes = take_number(text, 2).value_or(0);
  if (!hours || !text.empty()) return std::nullopt;
  return (*hours * 1h + minutes * 1min) * (is_behind ? -1 : 1);
}

}  // namespace

bool looks_like_timestamp(std::string_view text) {
  const size_t colon = text.find(':');
  const auto has_digit_at = [&](size_t at) { return at < text.size() && text[at] >= '0' && text[at] <= '9'; };
  return colon != std::string_view::npos && has_digit_at(colon - 1) && has_digit_at(colon + 1);
}

Time TimestampReader::read(std::string_view text, const SourceLocation& location) {
  const std::string lower = lower_case(text);
  const size_t hour_at = lower.find_last_not_of(kDigits, lower.find(':') - 1) + 1;
  std::string_view date_text = trim(std::string_view(lower).substr(0, hour_at));
  if (date_text.ends_with('t')) date_text.remove_suffix(1);
  std::string_view zone = std::string_view(lower).substr(hour_at);
  const std::optional<Time> time = take_time_of_day(zone);
  const std::optional<std::chrono::sys_days> date = parse_date(date_text);
  const std::optional<Time> offset = parse_utc_offset(zone);
  if (!time || (!date && !date_text.empty()) || (!offset && zone.find_first_of(kDigits) != std::string_view::npos)) {
    throw InputError(location, in_quotes(text) + " is not a valid time, or could be read in more than one way",
                     "Write the year first and include the seconds, as in 2024-03-05 14:23:01.25, or give seconds.");
  }
  const std::pair form{date.has_value(), offset ? "utc" : std::string(zone)};
  if (form_ && form != *form_) {
    throw InputError(location, in_quotes(text) + " differs from the first row in its time zone, or in having a date",
                     "Write all times in one form, such as UTC or seconds since the start.");
  }
  if (date) {
    form_ = form;
    return date->time_since_epoch() + *time - offset.value_or(Time());
  }
  // Rows may be a little out of order, so only a jump of over half a day means that midnight has passed.
  Time at = days_passed_ + *time - offset.value_or(Time());
  if (form_ && at > previous_ + 12h && has_passed_midnight()) return at - 24h;
  if (form_ && at < previous_ - 12h && days_passed_ < kLongestTime) {
    days_passed_ += 24h;
    at += 24h;
  }
  form_ = form;
  return previous_ = at;
}

}  // namespace linklab

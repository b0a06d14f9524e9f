#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "core/error.h"
#include "core/units.h"

// Reads dates and times of day as Wireshark, tshark and spreadsheets write them.
namespace linklab {

// Whether the text holds a time of day, such as 14:23:01, and so cannot be a number.
bool looks_like_timestamp(std::string_view text);

// Reads the timestamps of one column, in the order of its rows. It throws InputError for one that is invalid, ambiguous
// or not comparable with those before it.
class TimestampReader {
 public:
  // Returns the time since the start of 1970 or, without a date, since the first row's midnight.
  Time read(std::string_view text, const SourceLocation& location);
  // Whether times without a date were taken to pass midnight.
  bool has_passed_midnight() const { return days_passed_ > Time(); }

 private:
  // What two timestamps must share to be comparable: whether they have a date, and the name of their time zone.
  std::optional<std::pair<bool, std::string>> form_;
  Time days_passed_{};
  Time previous_{};
};

}  // namespace linklab

#include "scenario/formats/replay/replay_columns.h"

#include <algorithm>
#include <optional>

#include "core/text/text.h"
#include "scenario/formats/headings.h"

namespace linklab {
namespace {

bool is_gap_heading(const std::string& heading) {
  return heading_has(heading, {"delta", "gap", "interval", "inter", "interarrival", "iat"});
}

// Finds a column by its heading. Words earlier in the list take precedence.
std::optional<size_t> column_named(const std::vector<std::string>& cells, HeaderWords words, bool may_be_rate = true) {
  for (const std::string_view word : words) {
    for (size_t i = 0; i < cells.size(); ++i) {
      if (heading_has(cells[i], {word}) && !is_gap_heading(cells[i])) {
        if (!may_be_rate && is_rate_heading(cells[i])) continue;
        return i;
      }
    }
  }
  return std::nullopt;
}

std::optional<size_t> time_column(const std::vector<std::string>& cells) {
  return column_named(cells, {"born", "time", "timestamp", "ts", "t", "seconds", "arrival", "datetime", "date"});
}

std::optional<size_t> size_column(const std::vector<std::string>& cells) {
  return column_named(cells, {"size", "length", "len", "bytes", "bits"}, false);
}

Bits size_unit_in(const std::string& heading) {
  if (heading_has(heading, {"bit", "bits"})) return Bits(1);
  if (heading_has(heading, {"kbit"})) return Bits(1000);
  if (heading_has(heading, {"mbit"})) return Bits(1e6);
  if (heading_has(heading, {"mb"})) return bytes(1e6);
  if (heading.find("MiB") != std::string::npos || heading_has(heading, {"mib"})) return bytes(1 << 20);
  if (heading.find("KiB") != std::string::npos || heading_has(heading, {"kib"})) return bytes(1024);
  return bytes(heading_has(heading, {"kb"}) ? 1000 : 1);
}

}  // namespace

bool names_replay_columns(const std::vector<std::string>& cells) {
  const std::optional<size_t> time = time_column(cells);
  const std::optional<size_t> size = size_column(cells);
  return time && size && time != size;
}

ReplayColumns read_replay_header(const std::vector<std::string>& cells, const SourceLocation& location) {
  ReplayColumns columns{.count = cells.size(), .is_size_named = size_column(cells).has_value()};
  const auto rate = std::ranges::find_if(cells, is_rate_heading);
  if (!columns.is_size_named && rate != cells.end()) {
    throw InputError(location, in_quotes(*rate) + " names a rate, but a replay needs the size of each packet",
                     "Give one row for each packet, with `time` and `size`. For a link whose speed varies, give "
                     "the table as the link's `trace`.");
  }
  if (names_replay_columns(cells)) {
    columns.time = *time_column(cells);
    columns.size = *size_column(cells);
  } else if (cells.size() != 2) {
    throw InputError(location, "the header does not say which columns hold the time and the size",
                     "Name them `time` and `size`.");
  } else if (time_column(cells) == 1U || size_column(cells) == 0U) {
    std::swap(columns.time, columns.size);
  }
  if (is_gap_heading(cells[columns.time])) {
    throw InputError(location, in_quotes(cells[columns.time]) + " names the gaps between packets, not their times",
                     "Add the gaps up in a column named `time`.");
  }
  if (const std::optional<size_t> date = column_named(cells, {"date"}); date != columns.time) columns.date = date;
  columns.time_unit = time_unit_in(cells[columns.time]);
  columns.size_unit = size_unit_in(cells[columns.size]);
  return columns;
}

}  // namespace linklab

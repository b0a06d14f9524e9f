#include <fmt/format.h>
#include <algorithm>
#include <bit>
#include <optional>

#include "core/text/text.h"
#include "scenario/formats/csv_text.h"
#include "scenario/formats/data_files.h"
#include "scenario/formats/headings.h"
#include "scenario/formats/replay/timestamp.h"
#include "scenario/formats/trace/rate_table.h"
#include "scenario/schema/quantity.h"

namespace linklab {
namespace {

// A column of the table, and the unit of its numbers that have none.
struct TableColumn {
  size_t index = 0;
  double unit = 1;
  bool names_unit = false;
};

struct TableColumns {
  TableColumn time{0};
  TableColumn rate{1, 1e6};
  std::optional<TableColumn> delay;
  std::optional<TableColumn> loss;
  size_t count = 2;
};

bool looks_numeric(std::string_view cell) {
  const size_t at = cell.find_first_not_of("+-.");
  return at <= 2 && cell[at] >= '0' && cell[at] <= '9';
}

// A row without the separator is split at its spaces. A unit, as in "10 Mbit/s" or "time (s)", stays with its word.
std::vector<std::string> table_cells(std::string_view line, char separator) {
  if (line.find(separator) != std::string_view::npos) return csv_cells(line, separator);
  std::vector<std::string> cells;
  for (const std::string& word : csv_cells(line, ' ')) {
    if (word.empty()) continue;
    const bool is_unit =
        !cells.empty() && (word[0] == '(' || word[0] == '[' || (looks_numeric(cells.back()) && !looks_numeric(word)));
    (is_unit ? cells.back() += " " : cells.emplace_back()) += word;
  }
  return cells;
}

double rate_unit_in(const std::string& heading) {
  // A capital B stands for bytes.
  const bool in_bytes = heading.find("B/s") != std::string::npos || heading.find("Bps") != std::string::npos ||
                        lower_case(heading).find("byte") != std::string::npos;
  const double bits = in_bytes ? 8 : 1;
  if (heading_has(heading, {"gbps", "gbit", "gbits", "gb", "gbyte", "gbytes"})) return 1e9 * bits;
  if (heading_has(heading, {"mbps", "mbit", "mbits", "mb", "mbyte", "mbytes"})) return 1e6 * bits;
  if (heading_has(heading, {"kbps", "kbit", "kbits", "kb", "kbyte", "kbytes"})) return 1e3 * bits;
  if (heading_has(heading, {"mib"})) return 8 << 20;
  if (heading_has(heading, {"kib"})) return 8 << 10;
  return heading_has(heading, {"bps", "bit", "bits", "b", "byte", "bytes"}) ? bits : 1e6;
}

TableColumn column_of_times(size_t index, const std::string& heading) {
  const Time unit = time_unit_in(heading);
  return {index, to_seconds(unit).value,
          unit != std::chrono::seconds(1) || heading_has(heading, {"s", "sec", "seconds"})};
}

// In the logs of drive tests, a speed is that of the vehicle.
bool is_vehicle_speed(const std::string& heading, const std::vector<std::string>& all) {
  const auto is_speed = [](const std::string& cell) { return heading_has(cell, {"speed", "velocity"}); };
  if (!is_speed(heading) || lower_case(heading).find("bit") != std::string::npos ||
      heading_has(heading, {"bps", "kbps", "mbps", "gbps", "mb", "kb"}))
    return false;
  return heading_has(heading, {"km", "kmh", "kph", "mph", "m", "knots"}) ||
         std::ranges::any_of(all, [&](const std::string& other) {
           return !is_speed(other) && is_rate_heading(other) && !heading_has(other, {"loss", "plr", "drop"});
         });
}

// Returns nothing unless the cells name a time and a rate.
std::optional<TableColumns> find_columns(const std::vector<std::string>& cells, std::vector<std::string>& unused) {
  TableColumns columns{.count = cells.size()};
  std::optional<TableColumn> time;
  std::optional<TableColumn> rate;
  for (size_t i = 0; i < cells.size(); ++i) {
    const std::string& heading = cells[i];
    const bool is_loss = heading_has(heading, {"loss", "plr", "drop"});
    if (is_loss && !columns.loss) {
      const bool in_percent = heading.find('%') != std::string::npos || heading_has(heading, {"percent", "pct"});
      columns.loss = {i, in_percent ? 0.01 : 1, in_percent};
    } else if (!columns.delay && heading_has(heading, {"delay", "latency", "owd", "propagation"})) {
      columns.delay = column_of_times(i, heading);
    } else if (!rate && !is_loss && is_rate_heading(heading) && !is_vehicle_speed(heading, cells)) {
      rate = {i, rate_unit_in(heading)};
    } else if (!time && heading_has(heading, {"time", "t", "timestamp", "ts", "seconds", "second", "sec", "s", "ms",
                                              "elapsed"})) {
      time = column_of_times(i, heading);
    } else if (!heading.empty()) {
      unused.push_back(in_quotes(heading));
    }
  }
  if (!time || !rate) return std::nullopt;
  std::tie(columns.time, columns.rate) = std::pair(*time, *rate);
  return columns;
}

class RateTableParser {
 public:
  RateTableParser(std::string_view text, const std::string& source)
      : location_{source}, separator_(csv_separator(text)) {
    while (!text.empty()) {
      ++location_.line;
      read_line(trim(take_line(text)));
    }
  }

  RateTable finish() {
    const SourceLocation file{location_.source};
    auto& rows = table_.rows;
    if (std::ranges::none_of(rows, [](const RateTable::Row& row) { return row.rate > Bandwidth(); }))
      throw InputError(file, "the table has no rate above zero",
                       "Give rows of a time in seconds and a rate in Mbit/s.");
    settle_missing_units();
    if (replaced_rows_ > 0)
      table_.warnings.push_back(
          fmt::format("where rows of the trace share a time, the last one holds, so it leaves out {}",
                      format_count(replaced_rows_, "row")));
    table_.period = rows.size() > 1 ? 2 * rows.back().from - rows[rows.size() - 2].from : std::chrono::seconds(1);
    for (size_t i = 0; i < rows.size(); ++i) {
      RateTable::Row& row = rows[i];
      const Time length = (i + 1 < rows.size() ? rows[i + 1].from : table_.period) - row.from;
      row.capacity_before = table_.capacity_per_period;
      table_.capacity_per_period += Bits(row.rate.value * to_seconds(length).value);
      table_.max_rate = std::max(table_.max_rate, row.rate);
      table_.has_delay = table_.has_delay || row.delay > Time();
      table_.has_loss = table_.has_loss || row.loss > 0;
      for (const double value : {in_nanos(row.from), row.rate.value, in_nanos(row.delay), row.loss})
        table_.checksum = mix_checksum(table_.checksum, std::bit_cast<uint64_t>(value));
    }
    return std::move(table_);
  }

 private:
  void read_line(std::string_view line) {
    // Excel names the separator in a line of its own.
    if (line.empty() || (location_.line == 1 && line.starts_with("sep="))) return;
    if (is_comment_line(line)) {
      // Programs such as numpy write the header as a comment.
      std::vector<std::string> unused;
      const std::vector<std::string> cells = table_cells(trim(line.substr(1)), separator_);
      if (table_.rows.empty() && !has_header_) commented_header_ = find_columns(cells, unused);
      return;
    }
    const std::vector<std::string> cells = table_cells(line, separator_);
    if (cells.empty()) return;
    if (table_.rows.empty() && !has_header_ && std::ranges::none_of(cells, looks_numeric)) {
      read_header(cells);
      return;
    }
    if (table_.rows.empty() && !has_header_ && commented_header_ && commented_header_->count == cells.size())
      columns_ = *commented_header_;
    read_row(cells);
  }

  void read_header(const std::vector<std::string>& cells) {
    std::vector<std::string> unused;
    const std::optional<TableColumns> found = find_columns(cells, unused);
    if (!found)
      throw InputError(location_, "the header does not say which columns hold the time and the rate",
                       "Name them `time` and `rate`. `delay` and `loss` may follow.");
    columns_ = *found;
    has_header_ = true;
    if (!unused.empty())
      table_.warnings.push_back("the trace's columns are time, rate, delay and loss, so it leaves out " +
                                shortened(join_words(unused, "and"), 200));
  }

  void read_row(const std::vector<std::string>& cells) {
    if (cells.size() > columns_.count) {
      throw InputError(location_,
                       fmt::format("the row has {} cells, where {} are expected", cells.size(), columns_.count),
                       "Write a point for decimals. More than a time and a rate need a header, such as "
                       "`time,rate,delay (ms),loss (%)`.");
    }
    const double time = read_time(cells);
    if (table_.rows.empty()) first_time_ = time;
    if (time < std::exchange(last_time_, time))
      throw InputError(location_, "the time goes back", "The times of a trace never decrease: put the rows in order.");
    if (Seconds(time - first_time_) > to_seconds(kLongestTime) / 4)
      throw InputError(location_, "the table spans more than the limit of 25 years",
                       "Name the unit in the header, as in `time (ms)`.");
    RateTable::Row row{to_time(Seconds(time - first_time_)),
                       Bandwidth(read_cell(cells, columns_.rate, Dimension::kBandwidth, "the rate"))};
    if (row.rate > Bandwidth(1e15) || (row.rate > Bandwidth() && row.rate < Bandwidth(1e-3)))
      throw InputError(location_, "the rate is out of range", "Give 0, or from 0.001 bit/s to 1,000,000 Gbit/s.");
    if (columns_.delay) row.delay = to_time(Seconds(read_cell(cells, *columns_.delay, Dimension::kTime, "the delay")));
    if (columns_.loss) row.loss = read_cell(cells, *columns_.loss, Dimension::kProbability, "the loss");
    if (row.loss > (columns_.loss && !columns_.loss->names_unit ? 100 : 1))
      throw InputError(location_, "the loss is above 100%", "Give a fraction such as 0.01, or write 1%.");
    // A row that shares its time with the next one holds for no time.
    if (!table_.rows.empty() && table_.rows.back().from == row.from) {
      table_.rows.pop_back();
      ++replaced_rows_;
    }
    if (table_.rows.size() == RateTable::kMaxRows)
      throw InputError(location_, "the table is longer than the limit of " + format_count(RateTable::kMaxRows, "row"),
                       "Keep its first part: a trace repeats.");
    table_.rows.push_back(row);
  }

  double read_time(const std::vector<std::string>& cells) {
    TableColumn& column = columns_.time;
    if (column.index < cells.size() && looks_like_timestamp(cells[column.index]))
      return to_seconds(timestamps_.read(cells[column.index], location_)).value;
    // As a Unix time in seconds, such a number would lie thousands of years ahead.
    constexpr double kLatestUnixTime = 1e11;
    const double time = read_cell(cells, column, Dimension::kTime, "the time");
    if (!table_.rows.empty() || column.names_unit || time < kLatestUnixTime) return time;
    const auto [unit, name] = time < 1e3 * kLatestUnixTime   ? std::pair(1e-3, "milliseconds")
                              : time < 1e6 * kLatestUnixTime ? std::pair(1e-6, "microseconds")
                                                             : std::pair(1e-9, "nanoseconds");
    table_.warnings.push_back(fmt::format("the trace's times have no unit, and are read as Unix times in {}", name));
    column.unit = unit;
    return time * unit;
  }

  double read_cell(const std::vector<std::string>& cells, TableColumn& column, Dimension dimension, const char* what) {
    if (column.index >= cells.size() || cells[column.index].empty())
      throw InputError(location_, std::string(what) + " is missing", "Fill in every cell of the row.");
    std::string cell = cells[column.index];
    // Beside tabs, 1,250 may as well have a thousands separator, and is refused.
    if (const size_t comma = cell.find(',');
        comma != std::string::npos && (separator_ == ';' || cell.size() != comma + 4))
      cell[comma] = '.';
    const std::optional<double> number = plain_number(cell);
    if (number && *number >= 0) return *number * column.unit;
    column.names_unit = true;
    return parse_quantity(cell, dimension, location_, what);
  }

  // Without a unit, a delay is in seconds and a loss is a fraction, unless the numbers rule that out.
  void settle_missing_units() {
    auto& rows = table_.rows;
    if (!columns_.rate.names_unit && columns_.rate.unit == 1e6 &&
        std::ranges::max(rows, {}, &RateTable::Row::rate).rate > Bandwidth(1e11))
      table_.warnings.emplace_back(
          "the trace's rates are read as Mbit/s, and some are then above 100 Gbit/s. Name the unit in its header, as "
          "in `rate (bit/s)`");
    if (columns_.delay && !columns_.delay->names_unit &&
        std::ranges::max(rows, {}, &RateTable::Row::delay).delay > std::chrono::seconds(2)) {
      for (RateTable::Row& row : rows) row.delay /= 1000;
      table_.warnings.emplace_back(
          "the trace's delays have no unit, and are read as milliseconds. Write `delay (ms)` or `delay (s)` in its "
          "header");
    }
    if (columns_.loss && std::ranges::max(rows, {}, &RateTable::Row::loss).loss > 1) {
      for (RateTable::Row& row : rows) row.loss /= 100;
      table_.warnings.emplace_back(
          "the trace's losses have no unit, and are read as per cent. Write `loss (%)` in its header");
    }
  }

  SourceLocation location_;
  char separator_;
  bool has_header_ = false;
  std::optional<TableColumns> commented_header_;
  TableColumns columns_;
  double first_time_ = 0;
  double last_time_ = 0;
  uint64_t replaced_rows_ = 0;
  TimestampReader timestamps_;
  RateTable table_;
};

}  // namespace

// Most of the first rows decide, so that one bad line in a Mahimahi trace is reported as such.
bool is_rate_table(std::string_view text) {
  constexpr int kEnoughRows = 20;
  const char separator = csv_separator(text.substr(0, 4096));
  int rows = 0;
  int wide_rows = 0;
  while (!text.empty() && rows < kEnoughRows) {
    const std::string_view line = trim(take_line(text));
    if (line.empty() || is_comment_line(line)) continue;
    ++rows;
    wide_rows += table_cells(line, separator).size() > 1 ? 1 : 0;
  }
  return 2 * wide_rows > rows;
}

RateTable parse_rate_table(std::string_view text, const std::string& source) {
  return RateTableParser(text, source).finish();
}

}  // namespace linklab

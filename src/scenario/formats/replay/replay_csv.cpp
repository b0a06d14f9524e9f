#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <optional>
#include <set>
#include <utility>

#include "core/text/text.h"
#include "scenario/formats/csv_text.h"
#include "scenario/formats/replay/replay.h"
#include "scenario/formats/replay/replay_columns.h"
#include "scenario/formats/replay/timestamp.h"
#include "scenario/schema/quantity.h"

namespace linklab {
namespace {

// Times that start this late (about three years) are taken as Unix timestamps.
constexpr Time kEarliestDate = std::chrono::seconds(100'000'000);
constexpr long double kLatestDateNanos = 8e18L;
constexpr Bits kLargestReplayedSize = bytes(4e9);

// Returns true for a number with an optional unit.
bool looks_like_amount(const std::string& cell) {
  const std::string_view number = std::string_view(cell).substr(0, cell.find_first_not_of("0123456789.,+-eE"));
  return number.find_first_of("0123456789") != std::string_view::npos && cell.size() - number.size() <= 6;
}

bool starts_with_digit(const std::string& cell) { return cell.find_first_of("0123456789") == 0; }

bool looks_like_value(const std::string& cell) { return looks_like_amount(cell) || looks_like_timestamp(cell); }

// Returns true for text such as 1,500: one to three digits, the mark, and three more digits.
bool may_group_thousands(const std::string& cell, char mark) {
  const size_t at = cell.find_first_not_of("0123456789");
  if (at == 0 || at > 3 || cell[at] != mark || cell.front() == '0') return false;
  return std::min(cell.find_first_not_of("0123456789", at + 1), cell.size()) == at + 4;
}

class ReplayCsvReader {
 public:
  ReplayCsvReader(std::string_view text, const std::string& source)
      : rest_(text), separator_(csv_separator(text)), location_{source}, builder_(source) {}

  Replay read() {
    for (int next_line = 1; !rest_.empty();) {
      const std::string_view line = take_csv_row(rest_);
      location_.line = next_line;
      next_line += 1 + static_cast<int>(std::ranges::count(line, '\n'));
      const bool is_comment = is_comment_line(line);
      const Cells cells = cells_of(is_comment ? trim(line).substr(1) : line);
      if (cells.empty()) continue;
      if (!has_rows_ && names_replay_columns(cells)) {
        columns_ = read_replay_header(cells, location_);
      } else if (!is_comment) {
        take_row(cells);
      }
    }
    if (!columns_) choose_default_columns();
    add_remarks();
    return builder_.finish(has_timestamps_ ? Time::min() : kEarliestDate);
  }

 private:
  using Cells = std::vector<std::string>;
  struct Row {
    Cells cells;
    SourceLocation location;
  };

  // Spaces may stand between two numbers that nothing else separates.
  Cells cells_of(std::string_view line) const {
    Cells cells = csv_cells(line, separator_);
    if (cells.size() != 1) return cells;
    Cells words = csv_cells(line, ' ');
    std::erase(words, "");
    const bool is_pair =
        words.size() == 2 && (std::ranges::all_of(words, looks_like_value) || names_replay_columns(words));
    return is_pair ? words : cells;
  }

  void take_row(const Cells& cells) {
    if (!columns_ && std::ranges::count_if(cells, looks_like_value) < 2) {
      title_ = cells;
      title_location_ = location_;
      return;
    }
    if (!columns_) choose_default_columns();
    if (!has_rows_ && take_units(cells)) return;
    if (may_be_summary(cells)) {
      held_.push_back({cells, location_});
      return;
    }
    // A packet follows, so the rows that were held back do not end the table.
    for (const Row& row : std::exchange(held_, {})) add_packet(row.cells, row.location);
    add_packet(cells, location_);
  }

  static const std::string& label_of(const Cells& cells) {
    return *std::ranges::find_if(cells, [](const std::string& cell) { return !cell.empty(); });
  }

  // A summary row has a label such as "Total", or has only the sum of the sizes, or is a line of text. A label that
  // comes twice is data, such as the name of a sender.
  bool may_be_summary(const Cells& cells) {
    constexpr size_t kMaxSummaryRows = 100;
    const std::string& label = label_of(cells);
    if (is_summary_label(label) && !labels_.insert(label).second) return false;
    if (packets_ == 0 || held_.size() == kMaxSummaryRows) return false;
    if (is_summary_label(label)) return true;
    if (cells.size() <= std::max(columns_->time, columns_->size) && !label.starts_with('#'))
      return std::ranges::none_of(cells, looks_like_amount) && !starts_with_digit(label);
    if (cells.size() <= std::max(columns_->time, columns_->size) || !cells[columns_->time].empty()) return false;
    const double size = plain_number(with_decimal_point(cells[columns_->size])).value_or(-1);
    return packets_ > 1 && std::abs(columns_->size_unit * size / total_size_ - 1) < 1e-6;
  }

  void add_remarks() {
    if (!held_.empty()) {
      builder_.add_notice(fmt::format("the table ends before line {}, where {} starts a summary or a footer",
                                      held_.front().location.line, in_quotes(label_of(held_.front().cells))));
    }
    if (timestamps_.has_passed_midnight())
      builder_.add_notice("the times have no date, so a jump back by over 12 hours is taken to pass midnight");
    // No IP packet is this small.
    constexpr Bits kSmallestPacket = bytes(20);
    const bool is_odd = has_fractions_ || total_size_ < kSmallestPacket * static_cast<double>(packets_);
    if (columns_->is_size_named || has_size_units_ || !is_odd) return;
    builder_.add_warning(
        fmt::format("the sizes have a mean of {} bytes{}, so the column may hold rates. If it does hold packet sizes, "
                    "name it `size`",
                    format_number(in_bytes(total_size_) / static_cast<double>(packets_)),
                    has_fractions_ ? " and are not whole numbers" : ""));
  }

  // Reads a row of units under the header, such as `ms,B` or `[s],-`. Returns false for any other row.
  bool take_units(const Cells& cells) {
    if (cells.size() <= std::max(columns_->time, columns_->size)) return false;
    const auto unit_in = [&](size_t column) {
      std::string unit = cells[column];
      std::erase_if(unit, [](char letter) { return std::string_view("()[]-").find(letter) != std::string_view::npos; });
      return unit;
    };
    const std::string time = unit_in(columns_->time);
    const std::string size = unit_in(columns_->size);
    if ((time + size).find_first_of("0123456789") != std::string::npos) return false;
    if (!time.empty())
      columns_->time_unit =
          to_time(Seconds(parse_quantity("1" + time, Dimension::kTime, location_, "the unit of time")));
    has_size_units_ = !size.empty();
    if (!size.empty())
      columns_->size_unit = Bits(parse_quantity("1" + size, Dimension::kSize, location_, "the unit of size"));
    has_rows_ = true;
    return true;
  }

  // The row above the first packet is a title, a header in other words, or a packet with a mistake in it.
  void choose_default_columns() {
    columns_.emplace();
    if (std::ranges::any_of(title_, looks_like_amount)) {
      add_packet(title_, title_location_);
    } else if (title_.size() > 1) {
      columns_ = read_replay_header(title_, title_location_);
      builder_.add_notice(
          fmt::format("{} is taken as the time, and {} as the size. Name them `time` and `size` to be sure",
                      in_quotes(title_[columns_->time]), in_quotes(title_[columns_->size])));
    }
  }

  void add_packet(const Cells& cells, const SourceLocation& location) {
    has_rows_ = true;
    if (cells.size() > columns_->count) {
      throw InputError(location,
                       fmt::format("the row has {} cells, where {} are expected", cells.size(), columns_->count),
                       "With decimal commas, put semicolons between cells. With more columns, add a header that "
                       "names `time` and `size`.");
    }
    if (cells.size() <= std::max(columns_->time, columns_->size)) {
      throw InputError(location, "the row lacks a time or a size",
                       "Give both, with the same comma, semicolon or tab between them in every row: 0.5,1500. A "
                       "Mahimahi file goes under a link's `trace`.");
    }
    const Time at = read_time_of_row(cells, location);
    const Bits size = read_size(cells[columns_->size], location);
    builder_.add(at, size);
    ++packets_;
    total_size_ += size;
    has_fractions_ = has_fractions_ || in_bytes(size) != std::floor(in_bytes(size));
    has_size_units_ = has_size_units_ || cells[columns_->size].find_first_of("bB") != std::string::npos;
  }

  Time read_time_of_row(const Cells& cells, const SourceLocation& location) {
    const std::string& cell = cells[columns_->time];
    const bool is_timestamp = looks_like_timestamp(cell);
    if (packets_ == 0) has_timestamps_ = is_timestamp;
    if (!is_timestamp) {
      const Time at = read_time(cell, location);
      if (!has_timestamps_) return at;
    } else if (has_timestamps_) {
      const bool adds_date = columns_->date && *columns_->date < cells.size() && cell.find(':') <= 2;
      return timestamps_.read(adds_date ? cells[*columns_->date] + " " + cell : cell, location);
    }
    throw InputError(location, "the column mixes numbers with times of day, here at " + in_quotes(cell),
                     "Write all times in one form.");
  }

  static std::string with_decimal_point(std::string cell) {
    if (std::ranges::count(cell, ',') == 1 && cell.find('.') == std::string::npos) cell[cell.find(',')] = '.';
    return cell;
  }

  static InputError ambiguous(const std::string& cell, const SourceLocation& location) {
    return {location, in_quotes(cell) + " is ambiguous: its separator could mark thousands or decimals",
            "Write thousands without a separator (1500), and decimals with more or fewer than three digits (1.5)."};
  }

  Time read_time(const std::string& cell, const SourceLocation& location) const {
    if (separator_ == ',' && may_group_thousands(cell, ',')) throw ambiguous(cell, location);
    const std::string text = with_decimal_point(cell);
    const std::optional<double> number = plain_number(text);
    long double nanos = 0;
    if (number && *number >= 0) {
      // A double would lose the nanoseconds of a date.
      char* end = nullptr;
      const long double exact = std::strtold(text.c_str(), &end);
      nanos = (*end == '\0' ? exact : *number) * columns_->time_unit.count();
    } else {
      nanos = 1e9L * parse_quantity(text, Dimension::kTime, location, "the time");
    }
    if (nanos <= kLatestDateNanos) return Time(std::llround(nanos));
    throw InputError(location, fmt::format("the time {} is past the limit of 8e9 s", in_quotes(cell)),
                     "If it is not in seconds, give its unit in the header, as in `time (ms),size`.");
  }

  Bits read_size(const std::string& cell, const SourceLocation& location) const {
    if (may_group_thousands(cell, ',') || (separator_ != ',' && may_group_thousands(cell, '.')))
      throw ambiguous(cell, location);
    const std::string text = with_decimal_point(cell);
    const std::optional<double> number = plain_number(text);
    const Bits size = number && *number >= 0 ? columns_->size_unit * std::abs(*number)
                                             : Bits(parse_quantity(text, Dimension::kSize, location, "the size"));
    if (size <= kLargestReplayedSize) return size;
    throw InputError(location, fmt::format("the size {} is above the limit of 4 GB", in_quotes(cell)),
                     "Give the size of one packet, in bytes.");
  }

  std::string_view rest_;
  char separator_;
  SourceLocation location_;
  ReplayBuilder builder_;
  std::optional<ReplayColumns> columns_;
  bool has_rows_ = false;
  Cells title_;
  SourceLocation title_location_;
  // The rows since the last packet that may be summary rows, and the summary labels seen so far.
  std::vector<Row> held_;
  std::set<std::string> labels_;
  TimestampReader timestamps_;
  bool has_timestamps_ = false;
  size_t packets_ = 0;
  Bits total_size_;
  bool has_fractions_ = false;
  bool has_size_units_ = false;
};

}  // namespace

Replay parse_replay_csv(std::string_view text, const std::string& source) {
  return ReplayCsvReader(text, source).read();
}

}  // namespace linklab

#include "scenario/formats/netem/netem_tokens.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>

#include "core/text/text.h"
#include "scenario/schema/quantity.h"

namespace linklab {
namespace {

using TcUnits = std::map<std::string, double, std::less<>>;

const TcUnits kTcTimes = {{"s", 1},        {"sec", 1},   {"secs", 1},    {"ms", 1e-3},    {"msec", 1e-3},
                          {"msecs", 1e-3}, {"us", 1e-6}, {"usec", 1e-6}, {"usecs", 1e-6}, {"µs", 1e-6},
                          {"μs", 1e-6},    {"ns", 1e-9}, {"nsec", 1e-9}, {"nsecs", 1e-9}};
const TcUnits kTcPrefixes = {{"", 1},        {"k", 1e3},     {"m", 1e6},     {"g", 1e9},    {"t", 1e12},
                             {"ki", 0x1p10}, {"mi", 0x1p20}, {"gi", 0x1p30}, {"ti", 0x1p40}};

// Returns the size of a rate unit in bits per second.
std::optional<double> tc_rate_unit(std::string_view unit) {
  if (unit.empty()) return 1;
  for (const std::string_view ending : {"bit", "bit/s", "bps"}) {
    if (!unit.ends_with(ending)) continue;
    const auto prefix = kTcPrefixes.find(unit.substr(0, unit.size() - ending.size()));
    if (prefix != kTcPrefixes.end()) return prefix->second * (ending == "bps" ? 8 : 1);
  }
  return std::nullopt;
}

bool is_tc_unit(const std::string& word) {
  return word == "%" || kTcTimes.contains(word) || (!word.empty() && tc_rate_unit(word));
}

}  // namespace

bool NetemTokens::has_number() const { return peek().find_first_of("0123456789.-+") == 0; }

NetemTokens::Amount NetemTokens::amount(const std::string& what, const std::string& example) {
  const std::string fix = fmt::format("Write, for instance, {} {}.", what, example);
  if (!has_number())
    throw error(fmt::format("'{}' needs an amount{}", what, at_end() ? "" : ", not " + in_quotes(peek())), fix);
  Amount amount{.text = take()};
  const char* const end = amount.text.data() + amount.text.size();
  const auto [rest, failure] = std::from_chars(amount.text.data(), end, amount.number);
  if (failure != std::errc() || !std::isfinite(amount.number) || std::signbit(amount.number))
    throw error(fmt::format("{} is not an amount that '{}' can take", in_quotes(amount.text), what), fix);
  amount.unit.assign(rest, end);
  if (amount.unit.empty() && is_tc_unit(peek())) amount.text += amount.unit = take();
  return amount;
}

Seconds NetemTokens::time(const std::string& what) {
  const Amount time = amount(what, "100ms");
  if (time.unit.empty() && time.number == 0) return {};
  const auto unit = kTcTimes.find(time.unit);
  if (unit == kTcTimes.end()) {
    throw error(
        in_quotes(time.text) +
            (time.unit.empty() ? " has no unit, and versions of tc disagree on what it would be" : " is not a time"),
        "Give it in s, ms, us or ns.");
  }
  const Seconds value(time.number * unit->second);
  if (value > Seconds(86'400))
    throw error(in_quotes(time.text) + " is above the limit of a day", "Give a shorter time.");
  return value;
}

Bandwidth NetemTokens::rate(std::vector<std::string>& warnings) {
  const Amount rate = amount("rate", "10mbit");
  const std::optional<double> unit = tc_rate_unit(rate.unit);
  if (!unit) throw error(in_quotes(rate.text) + " is not a rate", "Give it in bit, kbit, mbit or gbit.");
  const Bandwidth value(rate.number * *unit);
  if (value.value > 1e15 || (value.value < 1 && value.value > 0))
    throw error(in_quotes(rate.text) + " is out of range", "Give from 1bit to 1000tbit, or 0 for no limit.");
  if (rate.unit.ends_with("bps")) {
    warnings.push_back(fmt::format("in netem, {} counts bytes, so this is {} Mbit/s. For bits, write {}bit.",
                                   in_quotes(rate.text), format_number(value.value / 1e6),
                                   printable(rate.text.substr(0, rate.text.size() - 3))));
  }
  return value;
}

double NetemTokens::percentage(const std::string& what) {
  const Amount percentage = amount(what, "1%");
  if ((percentage.unit.empty() || percentage.unit == "%") && percentage.number <= 100) return percentage.number / 100;
  throw error(fmt::format("{} is not a percentage for '{}'", in_quotes(percentage.text), what),
              "Give from 0% to 100%, with a decimal point.");
}

uint64_t NetemTokens::count(const std::string& what) {
  if (!has_number()) throw error("'" + what + "' needs a whole number", "Write, for instance, " + what + " 100.");
  return parse_count(take(), location_, "'" + what + "'");
}

// In a size, tc's k is 1,024. `tc qdisc show` may add the size of a cell after a slash, which only affects rounding.
Bits NetemTokens::size(const std::string& what) {
  const TcUnits units = {{"", 1},         {"b", 1},         {"k", 0x1p10},   {"kb", 0x1p10},
                         {"m", 0x1p20},   {"mb", 0x1p20},   {"g", 0x1p30},   {"gb", 0x1p30},
                         {"kbit", 0x1p7}, {"mbit", 0x1p17}, {"gbit", 0x1p27}};
  const Amount size = amount(what, "10kb");
  const auto unit = units.find(size.unit.substr(0, size.unit.find('/')));
  if (unit == units.end() || size.number * unit->second > UINT32_MAX)
    throw error(fmt::format("{} is not a size that '{}' can take", in_quotes(size.text), what),
                "Give it in b, kb or mb, up to 4gb.");
  return bytes(std::floor(size.number * unit->second));
}

// netem reads a limit as it reads a size. `tc qdisc show` adds a p to the limits of other qdiscs.
uint64_t NetemTokens::limit() {
  const std::string text = peek();
  if (has_number() && text.ends_with('p')) return parse_count(take().substr(0, text.size() - 1), location_, "'limit'");
  if (!has_number() || text.find_first_of("kmg") == std::string::npos || text.ends_with("bit")) return count("limit");
  return static_cast<uint64_t>(in_bytes(size("limit")));
}

Bits NetemTokens::overhead() {
  const std::string text = take();
  const std::optional<double> number = plain_number(text);
  if (number && *number == std::floor(*number) && std::abs(*number) <= 65'535) return bytes(*number);
  throw error(in_quotes(text) + " is not an overhead", "After the rate, give a whole number of bytes up to 65535.");
}

}  // namespace linklab

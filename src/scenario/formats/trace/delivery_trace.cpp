#include "scenario/formats/trace/delivery_trace.h"

#include <fmt/format.h>

#include <charconv>

#include <algorithm>
#include "core/error.h"
#include "core/text/text.h"
#include "scenario/formats/csv_text.h"
#include "scenario/formats/data_files.h"

namespace linklab {
namespace {

constexpr uint64_t kMaxOpportunityMillis = 4'000'000'000;

Time read_opportunity(std::string_view line, const SourceLocation& location) {
  uint64_t millis = 0;
  const auto [end, error] = std::from_chars(line.data(), line.data() + line.size(), millis);
  if (end != line.data() + line.size()) {
    throw InputError(location, in_quotes(line) + " is not a whole number of milliseconds",
                     "A Mahimahi trace has one such number on each line, in digits alone.");
  }
  if (error != std::errc() || millis > kMaxOpportunityMillis) {
    throw InputError(location,
                     fmt::format("{} is past the limit of {} ms", in_quotes(line), format_count(kMaxOpportunityMillis)),
                     "Count milliseconds from the start of the trace.");
  }
  return std::chrono::milliseconds(millis);
}

}  // namespace

Bits DeliveryTrace::capacity_until(Time time) const {
  const int64_t cycles = time / period();
  const auto in_last = std::ranges::upper_bound(opportunities, time % period()) - opportunities.begin();
  return kMtu *
         (static_cast<double>(cycles) * static_cast<double>(opportunities.size()) + static_cast<double>(in_last));
}

DeliveryTrace parse_delivery_trace(std::string_view text, const std::string& source) {
  DeliveryTrace trace;
  SourceLocation location{source};
  while (!text.empty()) {
    ++location.line;
    const std::string_view line = trim(take_line(text));
    if (line.empty() || is_comment_line(line)) continue;
    const Time opportunity = read_opportunity(line, location);
    if (!trace.opportunities.empty() && opportunity < trace.opportunities.back()) {
      throw InputError(location,
                       fmt::format("the time goes back from {} to {} ms", trace.period().count() / 1'000'000, line),
                       "The times of a trace never decrease: put the lines in order.");
    }
    if (trace.opportunities.size() == DeliveryTrace::kMaxOpportunities) {
      throw InputError(
          location, "the trace is longer than the limit of " + format_count(DeliveryTrace::kMaxOpportunities, "line"),
          "Keep its first part: a trace repeats.");
    }
    trace.opportunities.push_back(opportunity);
    trace.checksum = mix_checksum(trace.checksum, opportunity.count());
  }
  if (trace.opportunities.empty())
    throw InputError({source}, "the trace is empty", "Write a millisecond on each line: the file `1` is 12 Mbit/s.");
  if (trace.period() == Time()) {
    throw InputError({source}, "every time in the trace is zero, so it would repeat without time passing",
                     "The last time is the trace's period: make it 1 or more.");
  }
  return trace;
}

}  // namespace linklab

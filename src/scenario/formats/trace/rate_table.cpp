#include "scenario/formats/trace/rate_table.h"

#include <algorithm>
#include <cmath>

namespace linklab {

const RateTable::Row& RateTable::row_at(Time time) const {
  return *std::prev(std::ranges::upper_bound(rows, time % period, {}, &Row::from));
}

Bits RateTable::capacity_until(Time time) const {
  const Row& row = row_at(time);
  const int64_t periods = time / period;
  return capacity_per_period * static_cast<double>(periods) + row.capacity_before +
         Bits(row.rate.value * to_seconds(time % period - row.from).value);
}

Seconds RateTable::time_to_send(Bits size, Time start) const {
  if (size == Bits()) return {};
  const Time offset = start % period;
  const Bits before = capacity_until(offset);
  // Times are rounded to nanoseconds. That must not leave a fraction of a bit to wait through a row with no rate.
  const Bits rounding = std::min(Bits(max_rate.value * 2e-9), size / 2);
  const double periods = std::ceil((before + size - rounding) / capacity_per_period) - 1;
  const Bits target = before + size - capacity_per_period * periods;
  auto last = std::ranges::lower_bound(rows, target - rounding, {}, &Row::capacity_before);
  if (last != rows.begin()) --last;
  const Seconds row_end = to_seconds(std::next(last) != rows.end() ? std::next(last)->from : period);
  const Seconds end =
      last->rate > Bandwidth() ? to_seconds(last->from) + (target - last->capacity_before) / last->rate : row_end;
  return std::max(to_seconds(period) * periods + std::min(end, row_end + Seconds(2e-9)) - to_seconds(offset),
                  Seconds());
}

}  // namespace linklab

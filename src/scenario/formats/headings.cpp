#include "scenario/formats/headings.h"

#include <algorithm>
#include <vector>

#include "core/text/text.h"

namespace linklab {

bool heading_has(const std::string& heading, HeaderWords wanted) {
  std::string spaced;
  char previous = 0;
  for (const char letter : heading) {
    if (letter >= 'A' && letter <= 'Z' && previous >= 'a' && previous <= 'z' && letter != 'B') spaced += ' ';
    spaced += std::string_view("._-/()[]:\n").find(letter) == std::string_view::npos ? letter : ' ';
    previous = letter;
  }
  const std::vector<std::string> words = split(lower_case(spaced), ' ');
  return std::ranges::find_first_of(words, wanted) != words.end();
}

bool is_rate_heading(const std::string& heading) {
  const bool is_per_time = heading.find('/') != std::string::npos
                               ? heading_has(heading.substr(heading.rfind('/')), {"s", "sec", "second", "ms", "min"})
                               : heading_has(heading, {"per"}) && heading_has(heading, {"s", "sec", "second"});
  // "time/s" is the usual way to write a unit in physics.
  if (is_per_time) return !heading_has(heading, {"time", "t", "timestamp"});
  return heading_has(heading, {"bps", "kbps", "mbps", "gbps", "pps", "mbits", "kbits", "gbits", "rate", "bitrate",
                               "bandwidth", "bw", "throughput", "goodput", "capacity", "speed"});
}

Time time_unit_in(const std::string& heading) {
  using namespace std::chrono_literals;
  if (heading_has(heading, {"ns", "nsec", "nanos", "nanoseconds"})) return 1ns;
  if (heading_has(heading, {"us", "µs", "μs", "usec", "micros", "microseconds"})) return 1us;
  if (heading_has(heading, {"ms", "msec", "millis", "milliseconds"})) return 1ms;
  if (heading_has(heading, {"min", "minutes"})) return 1min;
  return heading_has(heading, {"h", "hours"}) ? Time(1h) : Time(1s);
}

}  // namespace linklab

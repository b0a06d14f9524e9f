#include "report/text/doctor_text.h"

#include <fmt/format.h>

#include "core/text/text.h"
#include "report/text/table.h"

namespace linklab {

std::string summarize(const result::Checkup& checkup) {
  const auto time = [](double seconds) { return format_time(Seconds(seconds)); };
  Table table("ll");
  table.add({"Timer error",
             fmt::format("median {}, 99th percentile {}", time(checkup.timer_p50()), time(checkup.timer_p99()))});
  table.add({"  with a plain sleep", "median " + time(checkup.sleep_p50())});
  table.add({"Preemptions", format_rate(Rate(checkup.preemptions()))});
  table.add({"Hop cost", time(checkup.hop_cost()) + " for one datagram"});
  table.add({"Socket buffer", format_count(checkup.receive_buffer() / 1024) + " KiB"});
  table.add({"Offloads", checkup.offloads() ? "GSO and GRO" : "none"});
  if (checkup.has_faithful_rate()) {
    table.add({"Highest undistorted rate",
               fmt::format("{}, with a mean error of {}", format_rate(Rate(checkup.faithful_rate())),
                           time(checkup.error_at_that_rate()))});
    table.add({"", "(100 B packets, one link, 1 ms of delay)"});
  } else {
    table.add({"Highest undistorted rate", checkup.complete() ? "none" : "not measured"});
  }
  const result::Host& host = checkup.host();
  std::string text =
      wrap(fmt::format("{}, {}, {}", host.system(), format_count(host.cores(), "core"), host.processor())) + "\n" +
      table.text() + "\n";
  for (const std::string& advice : checkup.advice()) text += wrap("- " + advice, 2);
  return checkup.advice().empty() ? text + "Nothing needs to change.\n" : text;
}

}  // namespace linklab

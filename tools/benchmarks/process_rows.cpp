#include <fmt/format.h>

#include "program.h"
#include "rows.h"

namespace linklab::bench {
namespace {

Readings process_fidelity() {
  const std::string run = "run mm1 --set load=0.9 --set warmup=0s --duration 10s ";
  const double expected = run_linklab(run + "--clock virtual").number("total.delay.measured");
  const Finished real = run_linklab(run + "--processes");
  return {{"time on the real paths, µs", real.number("total.path.measured") * 1e6},
          {"mean delay's distance from the virtual run, %",
           100 * std::abs(real.number("total.delay.measured") / expected - 1), 2}};
}

Readings process_stream() {
  const Finished run = run_linklab("run - --processes --duration 3s", line_of_links(1, 100'000));
  return {
      {"packets delivered, thousand/s", run.number("total.delivered") / run.number("elapsed") / 1e3, std::nullopt, 99},
      {"mean error, µs", run.number("fidelity.error_mean") * 1e6},
      {"packets lost", run.number("total.dropped.host"), 0}};
}

Readings process_idle() {
  const Finished run = run_linklab("run mm1 --processes --set source.arrivals.poisson=1/s --duration 5s");
  return {{"use of one core by all five processes, %", 100 * (run.processor / run.wall), 3}};
}

}  // namespace

std::vector<Row> process_rows() {
  return {{"processes", "M/M/1 in three processes, 900 packets/s, utilization 0.9", process_fidelity},
          {"processes-stream", "Three processes, 100,000 packets/s", process_stream},
          {"processes-idle", "Three processes, 1 packet/s", process_idle}};
}

}  // namespace linklab::bench

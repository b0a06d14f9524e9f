#include "cli/common.h"
#include "cli/console.h"
#include "experiment/run/checkup.h"
#include "report/data/json.h"
#include "report/text/doctor_text.h"

namespace linklab {
namespace {

int examine(const Arguments& arguments) {
  const RunOptions options = run_options_from(arguments, Clock::kReal);
  const result::Checkup checkup = examine_host(options);
  print(arguments.has("--json") ? to_json(checkup) : summarize(checkup));
  return exit_status(arguments, options, true);
}

}  // namespace

Command doctor_command() {
  return {"doctor",
          "Measure this host's timing accuracy and packet rate",
          {{"--json", "", "Print the measurements as JSON"}},
          "  linklab doctor",
          examine};
}

}  // namespace linklab

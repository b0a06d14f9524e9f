#include "cli/common.h"
#include "cli/console.h"
#include "experiment/experiment.h"
#include "experiment/trace_writer.h"
#include "report/json.h"
#include "report/summary.h"

namespace linklab {
namespace {

int run(const Arguments& arguments) {
  const Scenario scenario = scenario_from(arguments);
  RunOptions options = run_options_from(arguments, Clock::kReal);
  std::optional<TraceWriter> trace;
  if (arguments.has("--trace")) options.trace = &trace.emplace(output_path(arguments, "--trace"), scenario);

  const result::Result result = [&] {
    ProgressBar bar(scenario.name);
    options.progress = &bar.progress();
    return run_scenario(scenario, options);
  }();
  try_each({[&] {
              if (trace) trace->commit();
            },
            [&] { print(arguments.has("--json") ? to_json(result) : summarize(result)); }});
  return exit_status(arguments, options, result.verdict() == "agrees");
}

}  // namespace

Command run_command() {
  return {"run", "Run a scenario and print measured figures beside theory",
          scenario_argument() + run_parameters(Clock::kReal) + scenario_parameters() +
              std::vector<Parameter>{{"--trace", "FILE.csv", "Write a row for each packet"}},
          "  linklab run mm1\n"
          "  linklab run mm1 --set load=0.95 --clock virtual --precision 1%\n"
          "  linklab run mine.yaml --duration 30s --trace packets.csv --json",
          run};
}

}  // namespace linklab

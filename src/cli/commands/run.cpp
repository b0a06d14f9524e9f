#include "cli/common.h"
#include "cli/console.h"
#include "cli/live_control.h"
#include "cli/recording.h"
#include "cli/saving.h"
#include "core/limits.h"
#include "core/text/text.h"
#include "experiment/experiment.h"
#include "experiment/run/timeline.h"
#include "report/data/json.h"
#include "report/text/summary.h"

namespace linklab {
namespace {

result::Result run_once_or_with_timeline(const Arguments& arguments, const Scenario& scenario,
                                         const RunOptions& options) {
  if (!arguments.has("--timeline")) {
    if (arguments.has("--replications"))
      throw InputError({"--replications"}, "`run` repeats a scenario only for a timeline", "Add --timeline STEP.");
    return run_scenario(scenario, options);
  }
  const Time step = time_option(arguments, "--timeline", "");
  if (step == Time()) throw InputError({"--timeline"}, "the step is zero", "Give a time such as 10ms.");
  return run_with_timeline(scenario, options, step,
                           count_option(arguments, "--replications", 1, limits::kReplications));
}

int run(const Arguments& arguments) {
  const Scenario scenario = scenario_from(arguments);
  RunOptions options = run_options_from(arguments, Clock::kReal);
  announce_processes(scenario, options);
  const auto folder = claim_folder(arguments, intended_run(scenario, options));
  Recording recording(arguments, scenario, options);
  LiveControl live(arguments, scenario, options);
  const result::Result result = [&] {
    if (scenario.length.duration == kLongestTime) return run_once_or_with_timeline(arguments, scenario, options);
    ProgressBar bar(scenario.name);
    options.progress = &bar.progress();
    return run_once_or_with_timeline(arguments, scenario, options);
  }();
  put_out(arguments, result, recording, folder);
  live.finish(result);
  raise_failure(result, options);
  return exit_status(arguments, options, result.verdict() == "agrees");
}

}  // namespace

Command run_command() {
  return {"run", "Run a scenario and compare its results with theory",
          scenario_argument() + run_parameters(Clock::kReal) + scenario_parameters() + Recording::parameters() +
              LiveControl::parameters() +
              std::vector<Parameter>{{"--timeline", "STEP", "Record each queue's length at this interval"},
                                     {"--replications", "N", "Average the timeline over N independent runs"}},
          "  linklab run mm1\n"
          "  linklab run mm1 --set load=0.95 --clock virtual --precision 1%\n"
          "  linklab run mm1 --live\n"
          "  linklab run mine.yaml --duration 30s --trace packets.csv --json",
          run};
}

}  // namespace linklab

#include "cli/common.h"
#include "cli/console.h"
#include "cli/saving.h"
#include "experiment/experiment.h"
#include "experiment/sweep/solver.h"
#include "report/data/json.h"
#include "report/text/summary.h"

namespace linklab {
namespace {

int print_prediction(const Arguments& arguments) {
  if (arguments.has("--solve") != arguments.has("--for")) {
    throw InputError({"linklab predict"}, "--solve and --for must be used together",
                     "Write, for instance, --solve line.bandwidth --for 'total.delay<=2ms'.");
  }
  const result::Result result =
      arguments.has("--solve") ? solve_for(source_from(arguments, arguments.one("SCENARIO")), settings_from(arguments),
                                           arguments.one("--solve"), arguments.one("--for"))
                               : predict_scenario(scenario_from(arguments));
  const auto folder = claim_folder(arguments, result);
  try_each({[&] {
              if (folder) save(*folder, result);
            },
            [&] { print(arguments.has("--json") ? to_json(result) : summarize(result)); }});
  return kDone;
}

}  // namespace

Command predict_command() {
  return {"predict", "Print what theory predicts, without a run",
          scenario_argument() + scenario_parameters() +
              std::vector<Parameter>{
                  {"--solve", "PATH", "Find the servers, bandwidth, buffer or load that just meets a target"},
                  {"--for", "TARGET", "The target for --solve, as NODE.METRIC<=VALUE"},
                  out_parameter()},
          "  linklab predict mm1\n"
          "  linklab predict M/M/2/5 --arrival-rate 3/s --service-rate 2/s\n"
          "  linklab predict mm1 --solve line.bandwidth --for 'total.delay_p99<=10ms'",
          print_prediction};
}

}  // namespace linklab

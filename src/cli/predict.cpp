#include "cli/common.h"
#include "cli/console.h"
#include "experiment/experiment.h"
#include "report/json.h"
#include "report/summary.h"

namespace linklab {
namespace {

int print_prediction(const Arguments& arguments) {
  const result::Result result = predict_scenario(scenario_from(arguments));
  print(arguments.has("--json") ? to_json(result) : summarize(result));
  return kDone;
}

}  // namespace

Command predict_command() {
  return {"predict", "Print theory alone, at once", scenario_argument() + scenario_parameters(),
          "  linklab predict mm1\n"
          "  linklab predict mm1 --set line.bandwidth=4Mbit/s --json",
          print_prediction};
}

}  // namespace linklab

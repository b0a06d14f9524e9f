#include <unistd.h>

#include "cli/command.h"
#include "core/error.h"
#include "process/agent/agent.h"

namespace linklab {
namespace {

int serve(const Arguments& /*arguments*/) {
  if (isatty(STDIN_FILENO) == 0) return run_agent();
  throw InputError({"linklab agent"}, "this command talks to another linklab, and not to a terminal",
                   "Use `linklab run --machine`, which starts it. Do not give ssh the option -t.");
}

}  // namespace

Command agent_command() {
  return {"agent",
          "Run nodes for another linklab, which starts this by itself",
          {},
          "  linklab run path --machine 'b=10.0.0.2 via ssh lab2'",
          serve};
}

}  // namespace linklab

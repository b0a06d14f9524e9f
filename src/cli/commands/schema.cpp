#include "cli/command.h"
#include "cli/console.h"
#include "scenario/schema/reference.h"

namespace linklab {
namespace {

int print_schema(const Arguments& arguments) {
  print(arguments.has("--json") ? json_schema() : reference_page());
  return kDone;
}

}  // namespace

Command schema_command() {
  return {"schema",
          "Describe every scenario key",
          {{"--json", "", "Print a JSON Schema, for editors"}},
          "  linklab schema | less\n  linklab schema --json > scenario.schema.json",
          print_schema};
}

}  // namespace linklab

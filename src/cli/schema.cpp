#include "cli/command.h"
#include "cli/console.h"
#include "scenario/reference.h"

namespace linklab {
namespace {

int print_schema(const Arguments& /*arguments*/) {
  print(reference_page());
  return kDone;
}

}  // namespace

Command schema_command() {
  return {"schema", "Describe every scenario key", {}, "  linklab schema | less", print_schema};
}

}  // namespace linklab

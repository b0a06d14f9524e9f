#include "report/text/process_text.h"

#include <fmt/format.h>

#include "core/text/text.h"
#include "report/metric_rows.h"
#include "report/metric_text.h"
#include "report/text/table.h"

namespace linklab {

std::string list_paths(const result::Result& result) {
  if (result.paths().empty()) return "";
  Table table("lrrrr");
  table.add({"Real path", "one-way delay", "arrived", "lost", "reordered"});
  for (const result::Path* path : slowest_paths(result, kMaxListed)) {
    table.add({printable(path->from()) + " → " + printable(path->to()),
               show_metric(path->delay(), Measure::kTime).measured_with_unit(), format_count(path->arrived()),
               format_count(path->lost()), format_count(path->reordered())});
  }
  const bool is_cut = result.paths_size() > static_cast<int>(kMaxListed);
  return "\n" + table.text() +
         (is_cut ? fmt::format("These are the slowest of {}; --json lists all of them.\n",
                               format_count(result.paths_size()))
                 : "");
}

}  // namespace linklab

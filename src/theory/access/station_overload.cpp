#include <fmt/format.h>

#include "core/text/text.h"
#include "theory/access/station_overload.h"
#include "theory/link_load.h"

namespace linklab {

void explain_overload(const LinkLoad& offered, LinkPrediction& link) {
  for (size_t i = 0; i < link.visits.size() && link.remark.empty(); ++i) {
    if (link.visits[i].stable) continue;
    link.remark = fmt::format("a station of {} is offered {} of its own share",
                              in_quotes(offered.inputs[i].sender->name), format_percent(1 / link.visits[i].carried));
  }
}

}  // namespace linklab

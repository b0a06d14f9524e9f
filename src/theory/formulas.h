// Chooses the formula for one link. The table of formulas is in formulas.cpp.
#pragma once

#include <string>

#include "theory/link_load.h"

namespace linklab {

// Names the link's queue discipline or access method if no row of the table lists the pair. It is empty otherwise.
std::string why_not_listed(const LinkSpec& link);

// Why no formula can describe the link, whatever its traffic. It is empty if one may.
std::string why_no_formula(const LinkSpec& link);

// The same for a link or a sender of that scenario. `theory: M/M/1` needs only mean rates, so under it there is no
// reason wherever those are known, as they are for a replayed file or a trace.
std::string why_no_formula(const Scenario& scenario, const LinkSpec& link);
std::string why_no_formula(const Scenario& scenario, const SenderSpec& sender);

// Applies the first formula that fits, and derives the link's totals by Little's law. If none fits, nothing is
// predicted and `inexact_reason` says so.
Solution solve(const LinkLoad& offered);

// Solves the link as if it had that queue. The model keeps the name of the link's own.
Solution solve_with_queue(const LinkLoad& offered, const QueueSpec& queueing);

}  // namespace linklab

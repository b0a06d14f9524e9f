#pragma once

#include <optional>

#include "theory/link_load.h"

// Formulas for links whose stations contend. Rates here are per slot or packet time.
namespace linklab {

double arrivals_per_slot(const LinkLoad& offer);
// Of a packet that is the first to arrive at its station in a slot, the time left of that slot.
Seconds rest_of_slot(double arrivals, Seconds slot);
// For an endless crowd that makes G attempts: G e^-G with slots, G e^-2G without, or Kleinrock and Tobagi's for CSMA.
double crowd_throughput(const LinkSpec& link, double attempts);
double best_crowd_throughput(const LinkSpec& link);

Solution solve_without_retries(const LinkLoad& offer);
std::optional<Solution> solve_backlog_chain(const LinkLoad& offer);
Solution solve_with_retries(const LinkLoad& offer);

}  // namespace linklab

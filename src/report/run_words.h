#pragma once

#include <string>

#include "result.pb.h"

// Sentences about a result that the terminal and the page share.
namespace linklab {

// "10 s on the real clock, seed 1", or "theory alone".
std::string describe_conditions(const result::Result& result);
std::string describe_counts(const result::Flow& total);
// Empty unless it ran on the real clock.
std::string describe_fidelity(const result::Result& result);
// Why the delay's theory is approximate or absent.
std::string describe_inexact_reason(const result::Flow& total);
// Its crashes and what came of them.
std::string describe_mishaps(const result::Service& service);
std::string describe_solution(const result::Solution& solution);

}  // namespace linklab

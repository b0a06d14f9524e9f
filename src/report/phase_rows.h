#pragma once

#include <string>
#include <vector>

#include "report/metric_text.h"
#include "result.pb.h"

namespace linklab {

// Chooses and words what is listed about the phases of a run. The terminal summary and the HTML report both use this.

// All phases in their order if there are at most `max`, and otherwise the `max` longest.
std::vector<const result::Phase*> longest_phases(const result::Result& result, size_t max);

// Returns text such as "5 s to 10 s", or "12 × 200 ms" for a recurring phase.
std::string phase_time(const result::Phase& phase);
std::string phase_settings(const result::Phase& phase);
// The settings, and the warm-up that the estimates leave out.
std::string phase_description(const result::Phase& phase);

// The metric that is compared with theory in each phase's row: the goodput of endless TCP, or else the mean delay.
struct PhaseColumn {
  const char* title;
  const result::Metric& (result::Flow::*metric)() const;
  Measure measure;
};
PhaseColumn main_phase_column(const result::Result& result);

// Says how many phases are not listed. It is empty if all are.
std::string phases_left_out_note(const result::Result& result, size_t max);

}  // namespace linklab

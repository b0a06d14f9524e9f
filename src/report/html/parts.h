#pragma once

#include <string>
#include <vector>

#include "report/html/charts/chart.h"
#include "result.pb.h"

// The parts of a page, as HTML or as charts. A part that does not apply is empty.
namespace linklab::page {

std::string run_section(const result::Result& result);
std::string comparison_section(const result::Runs& runs);
std::string sweep_section(const result::Runs& sweep);

std::string draw_topology(const result::Result& result);
std::string draw_sweep(const result::Runs& sweep);

// The distribution, its tail and its parts.
std::vector<Chart> delay_charts(const result::Result& result);
Chart delay_course_chart(const result::Result& result);
// Queues, backlog, delay and throughput over time.
std::vector<Chart> course_charts(const result::Result& result);
Chart error_chart(const result::Fidelity& fidelity);
Chart tail_frame();
std::vector<Chart> state_charts(const result::Result& result);
// Empty unless the link is ALOHA.
Chart aloha_curve(const result::Link& link);
// ALOHA's throughput curve and drift.
std::vector<Chart> contention_charts(const result::Result& result);

// Bars for what was measured, with a ring where theory puts each. With no measurements, theory has the bars.
std::vector<Series> bars_beside_theory(const std::vector<const result::Metric*>& metrics);

// Commands for a POSIX shell that need no other file. Empty if the document lacks its scenario.
std::string repeat_command(const result::Result& result);
std::string repeat_command(const result::Runs& runs);
std::string repeat_part(const std::string& command, const result::Host& host);

std::string style_sheet();

}  // namespace linklab::page

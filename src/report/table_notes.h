#pragma once

#include <string>
#include <vector>

#include "result.pb.h"

// Writes the notes that explain the marks in tables of metrics: ? after an interval and * after a verdict. There is one
// for each mark that the tables use, and each starts with its mark.
namespace linklab {

// For the tables of one run, which list up to `max_nodes` senders and links.
std::vector<std::string> table_notes(const result::Result& result, size_t max_nodes);

// Whether a finished table, as text or HTML, has an interval with the mark ?.
inline bool uses_unreliable_mark(const std::string& table) { return table.find(" ?") != std::string::npos; }
// The note on that mark for a comparison or a sweep.
std::string unreliable_note(const result::Runs& runs);

}  // namespace linklab

// The sentences that explain the verdict of the metric that decides a run.
#pragma once

#include <string>

#include "experiment/metrics/metrics.h"

namespace linklab {

// Returns a clause such as "the mean delay is 4.9 ms (95% interval 4.6 to 5.3 ms), and theory gives 5 ms".
std::string both_clauses(const MetricComparison& comparison);

// Explains the metric's verdict in whole sentences. The metric must have a prediction.
std::string explain_verdict(const ResultInputs& inputs, const RunEvidence& evidence,
                            const MetricComparison& comparison);

// Warns of a backlog that was still growing when the run ended, in a sentence with a leading space. It is empty if
// there was none.
std::string explain_growth(const ResultInputs& inputs);

}  // namespace linklab

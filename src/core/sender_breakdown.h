#pragma once

// Decides when delays are broken down by sender. Sweeps, which record these delays, and the report, which draws them,
// share the rule.
namespace linklab {

// Returns true if there are several senders, but few enough to tell apart in one chart.
constexpr bool has_sender_breakdown(int senders) {
  constexpr int kMaxSenders = 8;
  return senders >= 2 && senders <= kMaxSenders;
}

}  // namespace linklab

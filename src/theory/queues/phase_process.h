// Describes the traffic at a link as a Markovian arrival process: a Markov chain of phases, some of whose transitions
// bring a packet. On-off sources with exponential periods are of this kind, as are Erlang and hyperexponential
// interarrival times, and any superposition of these.
#pragma once

#include <optional>

#include "maths/workload.h"
#include "theory/link_load.h"

namespace linklab {

struct PhaseProcess {
  // It has one class for each input.
  MarkovArrivals arrivals;
  // The longest mean time of a cycle of one station.
  Seconds slowest_cycle;
  // Whether an Erlang distribution stands in for one of another shape, and whether that needed more stages than
  // allowed.
  bool is_fitted = false;
  bool lacks_stages = false;
};

// A time that varies little is replaced by an Erlang distribution of up to `max_stages`. With 0, nothing is replaced.
// There is no result if the traffic is of another kind or needs too many phases.
std::optional<PhaseProcess> describe_phases(const LinkLoad& offered, uint32_t max_stages);

// About how many packets the queue needs to forget its state. Rare overloads last as long as the stations' cycles.
double relaxation_packets_of(const LinkLoad& offered, const PhaseProcess& process);

}  // namespace linklab

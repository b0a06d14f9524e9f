#pragma once

#include <string>
#include <vector>

#include <cmath>
#include "scenario/spec/scenario.h"

namespace linklab {

// The links that one sender's packets and acknowledgements cross, as the formulas for TCP and messages see them.
struct FixedPath {
  FixedPath(const Scenario& scenario, const SenderSpec& sender);

  // The indices of the links that its packets may cross, which are in order if there is one path.
  std::vector<size_t> links;
  std::vector<size_t> ack_links;
  bool is_one_path = true;
  // Why these formulas do not apply. It is empty for one path of single servers that only queue, delay, shape and lose
  // packets independently.
  std::string no_formula_reason;
  // The probabilities that a packet and an acknowledgement are lost on the way.
  double loss = 0;
  double ack_loss = 0;
  // Whether no link on it draws a time at random.
  bool is_deterministic = true;
  bool has_shaper = false;
  // Whether a discipline on it drops packets before its buffer is full.
  bool has_aqm = false;
  // The smallest buffer, in packets of the sender's length.
  double min_buffer = INFINITY;
};

// How many packets of that size may wait at the link.
double buffer_in_packets(const QueueSpec& queue, Bits size);

// The paths of all senders.
struct FixedPaths {
  explicit FixedPaths(const Scenario& scenario);

  // Whether nothing else crosses the sender's links, not even its own acknowledgements.
  bool is_alone(size_t sender) const;

  std::vector<FixedPath> of_sender;
  // For each link, the senders whose packets or acknowledgements cross it. One is listed once for each crossing.
  std::vector<std::vector<size_t>> users;
};

}  // namespace linklab

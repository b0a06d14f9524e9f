#pragma once

#include <vector>

#include "scenario/spec/scenario.h"

namespace linklab {

// Which senders' packets reach which links, and how often, going by the scenario's routes and random losses alone. It
// serves to judge how long a run must be, and is too rough for a prediction. The scenario must outlive it.
class TrafficMap {
 public:
  struct Feed {
    const SenderSpec* sender = nullptr;
    // The mean number of times that one of the sender's packets comes to the link.
    double visits = 0;

    Rate rate() const { return sender->rate() * visits; }
  };

  explicit TrafficMap(const Scenario& scenario);

  // There is one for each sender whose data or acknowledgements reach the link.
  const std::vector<Feed>& feeds(size_t link) const { return feeds_[link]; }
  // The mean number of packets that come to the link for each packet that any sender sends.
  double visits(size_t link) const;
  // The link's part of the time that a packet takes through the idle network, as a fraction.
  double share_of_delay(size_t link) const { return idle_times_[link] / total_idle_time_; }
  // The fraction of all packets that the sender sends.
  double share(const SenderSpec& sender) const { return sender.rate() / total_rate_; }

 private:
  std::vector<std::vector<Feed>> feeds_;
  Rate total_rate_;
  std::vector<Seconds> idle_times_;
  Seconds total_idle_time_;
};

// The long-run fraction of packets that the link's loss model drops.
double random_loss(const LinkSpec& link);

}  // namespace linklab

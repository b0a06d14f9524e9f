// The delay through a replicated service. While nothing fails or is lost, a service is a queue with fixed delays around
// it, so the formulas for links apply.
#pragma once

#include "theory/prediction.h"

// Why the delay through the service has no formula. It is empty if it has one.
namespace linklab {

// Why the delay through it has no formula. Empty if it has one.
std::string why_service_has_no_delay(const Scenario& scenario, const ServiceSpec& service,
                                     const std::vector<size_t>& its_links, const std::vector<LinkPrediction>& links);

// Returns the scenario without services. Each of the listed ones is replaced by a new link, and those are appended in
// the same order.
Scenario with_services_as_links(const Scenario& scenario, const std::vector<size_t>& services);

// Turns a publisher's prediction for that scenario into one through the real service, by adding the paths to the
// replicas and subscribers.
void add_service_path(const Scenario& scenario, const SenderSpec& publisher, FlowPrediction& flow);

// The mean time from a replica to the farthest subscriber, over links that are otherwise idle.
Seconds time_to_last_subscriber(const Scenario& scenario, const ServiceSpec& service, Bits size);

}  // namespace linklab

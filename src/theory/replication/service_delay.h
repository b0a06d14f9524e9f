#pragma once

#include "theory/prediction.h"

// While nothing fails or is lost, a service is a queue with fixed delays around it, and the links' formulas fit.
namespace linklab {

// Why the delay through it has no formula. Empty if it has one.
std::string why_service_has_no_delay(const Scenario& scenario, const ServiceSpec& service,
                                     const std::vector<size_t>& its_links, const std::vector<LinkPrediction>& links);

// The scenario with a further link in place of each of these services, in their order, and with no service left.
Scenario with_links_for(const Scenario& scenario, const std::vector<size_t>& services);

// Turns a publisher's prediction for that scenario into the one through the service.
void finish_way_through(const Scenario& scenario, const SenderSpec& publisher, FlowPrediction& flow);

}  // namespace linklab

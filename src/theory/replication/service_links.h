// The load that a service's messages, copies, heartbeats and acknowledgements put on the links around it.
#pragma once

#include <span>

#include "theory/prediction.h"

// Adds to each link's `min_load` and `service_load`, and returns the links that the service uses. `arriving` has the
// rate at which each publisher's messages reach the service, or zero if that is not known.
namespace linklab {

// Adds to each link's `min_load` and `service_load`, and returns the links that the service uses. `arriving` is the
// rate at which each of its publishers' messages reach it, or zero where that is not known.
std::vector<size_t> load_service_links(const Scenario& scenario, const ServiceSpec& service,
                                       std::span<const Rate> arriving, std::span<LinkPrediction> links);

}  // namespace linklab

#pragma once

#include <span>

#include "theory/prediction.h"

// What a service's messages, copies, heartbeats and acknowledgements bring to the links around it.
namespace linklab {

// Adds to each link's `min_load` and `service_load`, and returns the links that the service uses. `arriving` is the
// rate at which each of its publishers' messages reach it, or zero where that is not known.
std::vector<size_t> load_service_links(const Scenario& scenario, const ServiceSpec& service,
                                       std::span<const Rate> arriving, std::span<LinkPrediction> links);

}  // namespace linklab

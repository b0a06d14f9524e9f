// The availability, failover time and message cost of a replicated service.
#pragma once

#include "theory/prediction.h"

namespace linklab {

// `arriving` is the rate at which messages reach the service, if that is known.
ServicePrediction predict_service(const Scenario& scenario, const ServiceSpec& service, std::optional<Rate> arriving);

}  // namespace linklab

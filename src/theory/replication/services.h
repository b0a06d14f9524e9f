#pragma once

#include "theory/prediction.h"

namespace linklab {

// `arriving` is the rate at which messages reach it, if that is known.
ServicePrediction predict_service(const Scenario& scenario, const ServiceSpec& service, std::optional<Rate> arriving);

}  // namespace linklab

#include "theory/services.h"

#include <algorithm>
#include <map>

namespace linklab {
namespace {

// How often the replicas are all down, and how often one crashes.
struct Downtime {
  double share = 0;
  // Crashes that leave another replica up, and those that leave none.
  Rate masked;
  Rate total;
  Seconds mean_outage;
};

// Replicas fail on their own, so all are down for the product of their shares.
Downtime recurring_downtime(const ServiceSpec& service) {
  Downtime downtime{.share = 1};
  Rate crashes;
  Rate returns;
  for (const ServiceSpec::Replica& replica : service.replicas) {
    double up = 1;
    Rate hazard;
    for (const auto& [mean_up, mean_down] : replica.faults.recurring) {
      up *= mean_up / (mean_up + mean_down);
      hazard += rate_of(mean_up);
    }
    downtime.share *= 1 - up;
    crashes += hazard * up;
    if (up < 1) returns += hazard * (up / (1 - up));
  }
  downtime.total = returns * downtime.share;
  downtime.masked = crashes - downtime.total;
  downtime.mean_outage = downtime.share > 0 ? period_of(returns) : Seconds();
  return downtime;
}

Downtime scripted_downtime(const ServiceSpec& service, Time start, Time end) {
  std::map<Time, std::vector<std::pair<size_t, int>>> changes = {{end, {}}};
  for (size_t i = 0; i < service.replicas.size(); ++i) {
    for (const auto& [from, until] : service.replicas[i].faults.scripted) {
      changes[std::clamp(from, start, end)].emplace_back(i, 1);
      changes[std::clamp(until, start, end)].emplace_back(i, -1);
    }
  }
  const Rate once = rate_of(to_seconds(end - start));
  Downtime downtime;
  std::vector<int> holding(service.replicas.size());
  Time since = start;
  for (const auto& [time, steps] : changes) {
    const std::vector<int> before = holding;
    if (std::ranges::count(before, 0) == 0) downtime.share += once * to_seconds(time - since);
    since = time;
    for (const auto& [replica, step] : steps) holding[replica] += step;
    for (size_t i = 0; i < holding.size(); ++i) {
      if (before[i] == 0 && holding[i] > 0)
        (std::ranges::count(holding, 0) > 0 ? downtime.masked : downtime.total) += once;
    }
  }
  if (downtime.total > Rate()) downtime.mean_outage = period_of(downtime.total) * downtime.share;
  return downtime;
}

std::optional<Downtime> predict_downtime(const Scenario& scenario, const ServiceSpec& service) {
  const auto any_has = [&](auto kind) {
    return std::ranges::any_of(service.replicas, [&](const auto& replica) { return !(replica.faults.*kind).empty(); });
  };
  if (!any_has(&Faults::scripted)) return recurring_downtime(service);
  if (any_has(&Faults::recurring) || !scenario.length.duration || !scenario.warm_up) return std::nullopt;
  return scripted_downtime(service, *scenario.warm_up, *scenario.length.duration);
}

// While nothing fails or is lost.
std::optional<double> predict_datagrams(const ServiceSpec& service, Rate messages) {
  const auto replicas = static_cast<double>(service.replicas.size());
  const auto subscribers = static_cast<double>(service.subscribers.size());
  if (service.replication == Replication::kNone) return 1 + subscribers;
  if (service.replication == Replication::kActive) return 1 + replicas * (1 + subscribers);
  if (messages == Rate()) return std::nullopt;
  // The message and its acknowledgement, and with each backup a copy and a heartbeat and the replies to both.
  return 2 + subscribers + 2 * (replicas - 1) * (1 + 1 / (messages * to_seconds(service.heartbeat)));
}

}  // namespace

ServicePrediction predict_service(const Scenario& scenario, const ServiceSpec& service, std::optional<Rate> arriving) {
  Rate published;
  for (const uint32_t sender : service.publishers) published += scenario.senders[sender].rate();
  ServicePrediction prediction{.datagrams = predict_datagrams(service, published)};
  if (arriving) prediction.load = *arriving * service.service.mean();
  const bool has_backups = service.replication == Replication::kPrimaryBackup;
  const bool fails = service.fails();
  // A crash falls at any point between two heartbeats.
  const Seconds detection = to_seconds(service.timeout - service.heartbeat / 2) + service.replica_delay;
  if (has_backups && service.timeout <= service.heartbeat) {
    prediction.doubt = "backups keep taking over";
    prediction.datagrams.reset();
    return prediction;
  }
  if (has_backups && fails && service.replicas.size() > 1) prediction.detection = detection;

  const std::optional<Downtime> downtime = predict_downtime(scenario, service);
  if (!downtime) {
    prediction.doubt = "scripted faults need a 'duration', a fixed warm-up, and no random faults beside them";
    return prediction;
  }
  // After all were down, the first replica back waits its turn, which is the last.
  const Seconds masked_outage = has_backups ? detection : Seconds();
  const Seconds restart =
      has_backups ? to_seconds(service.timeout) * static_cast<double>(service.replicas.size()) : Seconds();
  prediction.availability =
      std::max(0.0, 1 - downtime->share - downtime->masked * masked_outage - downtime->total * restart);
  if (has_backups && fails)
    prediction.doubt = "it counts one detection time for each crash, though outages can overlap";
  prediction.outages = downtime->total + (has_backups ? downtime->masked : Rate());

  const Rate crashes = downtime->masked + downtime->total;
  if (crashes == Rate() || published == Rate()) return prediction;
  // Without resending, the next delivery is that of the next message.
  prediction.failover = masked_outage * (downtime->masked / crashes) +
                        (downtime->mean_outage + restart) * (downtime->total / crashes) + service.service.mean() +
                        (has_backups ? Seconds() : period_of(published));
  return prediction;
}

}  // namespace linklab

#include "theory/replication/availability.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "theory/replication/service_delay.h"

namespace linklab {
namespace {

// The share of time in which all replicas are down, and the rates of crashes.
struct Downtime {
  double share = 0;
  // The rates of crashes that leave another replica up, and of those that leave none.
  Rate masked;
  Rate total;
  // The rate of total outages after which a replica comes back.
  Rate restarts;
  Seconds mean_outage;
};

// Replicas fail independently, so the probability that all are down is the product of their unavailabilities.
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
  downtime.total = downtime.restarts = returns * downtime.share;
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
    const bool any_was_up = std::ranges::count(before, 0) > 0;
    const bool any_is_up = std::ranges::count(holding, 0) > 0;
    if (any_was_up && !any_is_up) downtime.total += once;
    if (!any_was_up && any_is_up && time < end) downtime.restarts += once;
    for (size_t i = 0; i < holding.size() && any_is_up; ++i) {
      if (before[i] == 0 && holding[i] > 0) downtime.masked += once;
    }
  }
  if (downtime.total > Rate()) downtime.mean_outage = period_of(downtime.total) * downtime.share;
  return downtime;
}

std::optional<Downtime> predict_downtime(const Scenario& scenario, const ServiceSpec& service) {
  const auto any_has = [&](auto kind) {
    return std::ranges::any_of(service.replicas, [&](const auto& replica) { return !(replica.faults.*kind).empty(); });
  };
  if (!any_has(&OutageSchedule::scripted)) return recurring_downtime(service);
  if (any_has(&OutageSchedule::recurring) || !scenario.length.duration || !scenario.warm_up) return std::nullopt;
  return scripted_downtime(service, *scenario.warm_up, *scenario.length.duration);
}

// The number of datagrams per message, while nothing fails or is lost.
std::optional<double> predict_datagrams(const ServiceSpec& service, Rate messages) {
  const auto replicas = static_cast<double>(service.replicas.size());
  const auto subscribers = static_cast<double>(service.subscribers.size());
  if (service.replication == Replication::kNone) return 1 + subscribers;
  if (service.replication == Replication::kActive) return 1 + replicas * (1 + subscribers);
  if (messages == Rate()) return std::nullopt;
  // These are the message, its acknowledgement and the deliveries. Each backup adds a copy, heartbeats, and the replies
  // to both.
  return 2 + subscribers + 2 * (replicas - 1) * (1 + 1 / (messages * to_seconds(service.heartbeat)));
}

// After a total outage, the first replica to return waits as the last backup in line, or waits for an answer from its
// peers.
Seconds wait_after_all_were_down(const ServiceSpec& service) {
  const auto replicas = static_cast<double>(service.replicas.size());
  if (service.replication == Replication::kPrimaryBackup) return to_seconds(service.timeout) * replicas;
  return replicas > 1 && !service.replica_route.empty() ? to_seconds(service.timeout) : Seconds();
}

// The time until there is a message to serve: the next new one, or one that a publisher resends when it hears of the
// new primary. It is not known for bursts, or for several publishers that are not Poisson.
std::optional<Seconds> time_to_next_message(const Scenario& scenario, const ServiceSpec& service, Rate published) {
  const SenderSpec& first = scenario.senders[service.publishers.front()];
  if (service.replication == Replication::kPrimaryBackup) {
    return scenario.crossing_time(service.ack_route, kControlSize) +
           scenario.crossing_time(first.publishing->path, first.length.mean());
  }
  if (std::ranges::all_of(service.publishers, [&](uint32_t i) { return scenario.senders[i].arrivals.is_poisson(); }))
    return period_of(published);
  const double variability = first.arrivals.gaps.distribution.variability();
  if (service.publishers.size() > 1 || first.count > 1 || first.arrivals.kind != Arrivals::Kind::kGaps ||
      !std::isfinite(variability))
    return std::nullopt;
  return period_of(published) * ((1 + variability) / 2);
}

// An active replica that comes back stops waiting for its peers as soon as one of them is back too.
bool has_other_return_near(const ServiceSpec& service, const ServiceSpec::Replica& replica, Time back) {
  for (const ServiceSpec::Replica& other : service.replicas) {
    for (const auto& [from, until] : other.faults.scripted)
      if (&other != &replica && from < back && back <= until && until - back < service.timeout && back < kLongestTime)
        return true;
  }
  return false;
}

// The formulas take each crash by itself. That needs replicas that stay down until the others have noticed, and that
// then stay up for long enough to catch up.
bool has_separate_crashes(const ServiceSpec& service) {
  const Seconds timeout = to_seconds(service.timeout);
  return std::ranges::all_of(service.replicas, [&](const ServiceSpec::Replica& replica) {
    const auto is_slow = [&](const auto& fault) {
      const auto& [mean_up, mean_down] = fault;
      return mean_up >= timeout * 10 && mean_down >= timeout * 3;
    };
    const auto is_apart = [&](const auto& outage) {
      const auto& [from, until] = outage;
      if (service.replication == Replication::kPrimaryBackup) return until - from >= service.timeout;
      return !has_other_return_near(service, replica, until);
    };
    return std::ranges::all_of(replica.faults.recurring, is_slow) &&
           std::ranges::all_of(replica.faults.scripted, is_apart);
  });
}

// The time from a crash until a replica can serve again, and then until a message reaches the last subscriber.
std::optional<Seconds> predict_failover(const Scenario& scenario, const ServiceSpec& service, const Downtime& downtime,
                                        Seconds masked_outage, Rate published) {
  const Rate crashes = downtime.masked + downtime.total;
  if (crashes == Rate() || published == Rate()) return std::nullopt;
  const std::optional<Seconds> next = time_to_next_message(scenario, service, published);
  if (!next) return std::nullopt;
  // Where other active replicas are up, they are already serving.
  const Seconds serving = service.service.mean();
  const Seconds after_masked = service.replication == Replication::kActive ? Seconds() : masked_outage + serving;
  const Seconds after_total = downtime.mean_outage + wait_after_all_were_down(service) + serving;
  return after_masked * (downtime.masked / crashes) + after_total * (downtime.total / crashes) + *next +
         time_to_last_subscriber(scenario, service, scenario.senders[service.publishers.front()].length.mean());
}

}  // namespace

ServicePrediction predict_service(const Scenario& scenario, const ServiceSpec& service, std::optional<Rate> arriving) {
  Rate published;
  for (const uint32_t sender : service.publishers) published += scenario.senders[sender].rate();
  ServicePrediction prediction{.datagrams = predict_datagrams(service, published)};
  if (arriving) prediction.load = *arriving * service.service.mean();
  const bool has_backups = service.replication == Replication::kPrimaryBackup;
  const bool fails = service.fails();
  // A crash is equally likely at any time between two heartbeats.
  const Seconds detection = to_seconds(service.timeout - service.heartbeat / 2) + service.replica_delay;
  if (has_backups && service.timeout <= service.heartbeat) {
    prediction.inexact_reason = "backups keep taking over";
    prediction.datagrams.reset();
    return prediction;
  }
  if (has_backups && fails && service.replicas.size() > 1) prediction.detection = detection;

  const std::optional<Downtime> downtime = predict_downtime(scenario, service);
  if (!downtime) {
    prediction.inexact_reason = "scripted faults need a 'duration', a fixed warm-up, and no random faults beside them";
    return prediction;
  }
  const Seconds masked_outage = has_backups ? detection : Seconds();
  const Seconds restart = wait_after_all_were_down(service);
  prediction.availability =
      std::max(0.0, 1 - downtime->share - downtime->masked * masked_outage - downtime->restarts * restart);
  if (has_backups && fails) {
    prediction.inexact_reason = "it counts one detection time for each crash, though outages can overlap";
  } else if (restart > Seconds() &&
             std::ranges::all_of(service.replicas, &OutageSchedule::any, &ServiceSpec::Replica::faults)) {
    prediction.inexact_reason =
        "it counts one 'timeout' each time that all replicas were down, and no other time spent catching up";
  }
  prediction.outages = downtime->total + (has_backups ? downtime->masked : Rate());

  if (!prediction.inexact_reason.empty() && !has_separate_crashes(service)) {
    prediction.inexact_reason = "its replicas fail or come back too quickly beside its 'timeout'";
    prediction.availability.reset();
    prediction.detection.reset();
    return prediction;
  }
  prediction.failover = predict_failover(scenario, service, *downtime, masked_outage, published);
  return prediction;
}

}  // namespace linklab

#include "experiment/run/measurement.h"

#include <algorithm>
#include <cmath>

#include "core/limits.h"
#include "engine/virtual_driver.h"
#include "experiment/record/recorder.h"
#include "experiment/run/run_bounds.h"
#include "model/model.h"
#include "net/real_time_driver.h"
#include "scenario/spec/routing_chain.h"
#include "stats/meters/slice_schedule.h"

namespace linklab {
namespace {

using namespace std::chrono_literals;

RunLength with_overtime(RunLength length, const Gateway* gateway) {
  if (gateway != nullptr && length.duration)
    length.duration = std::min(*length.duration + gateway->overtime(), kLongestTime);
  return length;
}

// Takes a driver through the time slices of a run, and decides when the run is over. Whatever can be decided at the end
// of a slice is decided there, in model time, so that both clocks stop at the same packet.
class RunController {
 public:
  RunController(const Scenario& scenario, const RunOptions& options, Measurement& measurement)
      : scenario_(scenario),
        length_(with_overtime(scenario.length, options.gateway)),
        options_(options),
        measurement_(measurement),
        meters_(*measurement.meters),
        model_(scenario, meters_),
        max_in_flight_(max_in_flight(scenario, options.clock)),
        stall_timeout_(stall_timeout(scenario)) {}

  void run() {
    driver_ = make_driver();
    if (scenario_.can_change()) changes_.emplace(model_.context(), *driver_, options_.steering);
    if (options_.on_start) options_.on_start();
    const Time origin = scenario_.warm_up.value_or(Time());
    SliceSchedule slices(first_slice_length(scenario_), origin, length_.duration);
    if (origin > Time()) {
      run_slice(slices.next_end());
      meters_.forget_slices();
      if (changes_) changes_->end_warm_up();
    }
    while (!ending_) run_slice(slices.next_end());
    if (processes_ != nullptr) measurement_.processes = processes_->record();
    measurement_.ending = *ending_;
    measurement_.elapsed = meters_.edge(meters_.slices());
    measurement_.lag = driver_->lag();
    measurement_.host = driver_->host_counts();
    if (changes_) measurement_.changes = changes_->finish(measurement_.elapsed);
    measurement_.steady = steady_state();
  }

 private:
  std::unique_ptr<Driver> make_driver() {
    std::vector<PacketObserver*> observers(options_.recorders.begin(), options_.recorders.end());
    if (options_.observer != nullptr) observers.push_back(options_.observer);
    if (measurement_.transfers) observers.push_back(measurement_.transfers.get());
    if (options_.processes) {
      auto driver =
          ProcessDriver::start(model_, {*options_.processes, first_slice_length(scenario_), max_in_flight_,
                                        options_.offload, options_.timeline_step, observers, options_.interrupted});
      processes_ = driver.get();
      return driver;
    }
    for (PacketObserver* observer : observers) meters_.watch(*observer);
    for (size_t i = 0; i < scenario_.links.size() && options_.timeline_step; ++i)
      meters_.link(i).keep_timeline(*options_.timeline_step);
    if (options_.clock == Clock::kVirtual) return std::make_unique<VirtualDriver>(model_.network());
    return std::make_unique<RealTimeDriver>(model_.network(), SocketOptions{.offload = options_.offload},
                                            real_programs());
  }

  std::optional<RealPrograms> real_programs() {
    if (options_.gateway == nullptr) return std::nullopt;
    const auto packets_queued =
        [this, routings = std::array{RoutingChain(scenario_, scenario_.senders[kUp]),
                                     RoutingChain(scenario_, scenario_.senders[kDown])}](Direction direction) {
          size_t packets = 0;
          for (const RoutingChain::Step& step : routings[direction].steps())
            packets += meters_.link(step.link).present();
          return packets;
        };
    // Real packets are dropped a little before the limit on packets in flight, so that they never end the run.
    return RealPrograms{options_.gateway, scenario_.receiver_node(0), max_in_flight_ / 10 * 9, scenario_.real_senders(),
                        packets_queued};
  }

  const FlowCounts& counts() const { return meters_.total().counts; }
  bool is_idle() const { return !length_.duration && driver_->next_due() == kNever; }

  SteadyState steady_state() const {
    // The answer to a change is the subject of the run, and must not be mistaken for its warm-up.
    const bool has_changed = measurement_.changes && measurement_.changes->phases.has_changed();
    return find_steady_state(meters_, !scenario_.warm_up && !has_changed, measurement_.all_started,
                             counts().sent == length_.packets);
  }

  void run_slice(Time end) {
    while (!ending_ && driver_->now() < end && !is_idle()) {
      driver_->step(changes_ ? changes_->step_limit(end) : end);
      if (changes_ && !is_idle()) changes_->after_step();
      for (Recorder* recorder : options_.recorders) recorder->write_until(driver_->now());
      ending_ = reason_to_stop_early();
    }
    if (!ending_) ending_ = reason_to_end();
    // A live run must end where all nodes are at one time, so that its record repeats it.
    while (options_.steering != nullptr && options_.gateway == nullptr && ending_ != Ending::kTooManyInFlight &&
           driver_->now() < driver_->frontier())
      driver_->step(driver_->frontier());
    // Drops that the host reports only now belong to the last slice.
    if (ending_) driver_->host_counts();
    Time now = is_idle() ? std::max(meters_.last_settled(), meters_.edge(meters_.slices())) : driver_->now();
    if (changes_) {
      now = std::max(now, changes_->measured_until());
      changes_->measure(now);
    }
    meters_.close_slice(now, ending_.has_value());
    if (!ending_ && length_.precision && is_precise(*length_.precision)) ending_ = Ending::kFinished;
    report_progress();
  }

  std::optional<Ending> reason_to_abort() {
    if (options_.interrupted != nullptr && options_.interrupted->load()) return Ending::kInterrupted;
    if (processes_ != nullptr && processes_->has_failed()) return Ending::kProcessFailed;
    const size_t held = processes_ != nullptr ? processes_->packets_held() : model_.network().pool.in_use();
    is_full_ = is_full_ || held > max_in_flight_;
    return is_full_ ? std::optional(Ending::kTooManyInFlight) : std::nullopt;
  }

  std::optional<Ending> reason_to_stop_early() {
    const bool is_over = driver_->is_over();
    if (const std::optional<Ending> reason = reason_to_abort())
      return processes_ == nullptr || processes_->wind_down() ? reason : std::nullopt;
    if (is_over || (options_.steering != nullptr && options_.steering->wants_stop())) return Ending::kFinished;
    // A host that has only stalled briefly gets 250 ms to catch up.
    const Time lag = driver_->lag();
    const Time wall = driver_->now() + lag;
    const bool overdue = options_.ends_on_time && (length_.duration ? wall > *length_.duration : lag > 10s);
    overdue_since_ = overdue ? std::min(overdue_since_, wall) : kNever;
    return overdue && wall - overdue_since_ > 250ms ? std::optional(Ending::kHostTooSlow) : std::nullopt;
  }

  std::optional<Ending> reason_to_end() {
    const Time now = driver_->now();
    if (length_.duration) return now == *length_.duration ? std::optional(Ending::kFinished) : std::nullopt;
    if (counts().sent == length_.packets && counts().in_flight() == 0) return Ending::kFinished;
    // Senders that arrive once may run out before the count of packets is reached.
    if (is_idle() && counts().in_flight() == 0 && scenario_.has_finite_traffic()) return Ending::kFinished;
    const Time silence = now - std::max(meters_.last_created(), meters_.last_settled());
    // An endless connection repeats its SYN for ever, with no packet in flight.
    const bool is_connecting = now - measurement_.all_started > stall_timeout_ &&
                               std::ranges::any_of(scenario_.senders, &SenderSpec::has_endless_tcp);
    if (is_idle() || ((counts().in_flight() > 0 || is_connecting) && silence > stall_timeout_)) return Ending::kStalled;
    // If packets are only ever dropped, the estimate of the delay can never become precise.
    constexpr uint64_t kMaxDropsInARow = 1'000'000;
    if (std::exchange(last_delivered_, counts().delivered) != counts().delivered)
      dropped_by_then_ = counts().all_dropped();
    if (length_.precision && counts().all_dropped() - dropped_by_then_ > kMaxDropsInARow) return Ending::kStalled;
    const bool at_cap =
        options_.clock == Clock::kReal ? now >= limits::kPrecisionRealTime : counts().sent >= limits::kPrecisionPackets;
    if (length_.precision && at_cap) return Ending::kPrecisionNotReached;
    return now >= kLongestTime ? std::optional(Ending::kEndOfTime) : std::nullopt;
  }

  // Checking often would stop the run at a lucky dip in the interval's width. So it checks only twice for each doubling
  // of the run's length.
  bool is_precise(double precision) {
    constexpr uint64_t kMinPackets = 2000;
    constexpr double kSafetyFactor = 0.95;
    if (meters_.slices() % (kMaxSlices / 4) != 0 || counts().delivered < kMinPackets) return false;
    const auto delay = meters_.total().sums.ratio(steady_state().settled, FlowSum::kModelDelay, FlowSum::kDelivered);
    if (!delay || !delay->has_interval()) return false;
    const double goal = kSafetyFactor * precision * delay->value;
    const double half_width = std::max(*delay->high - delay->value, delay->value - *delay->low);
    precision_share_ = half_width <= goal ? 1 : std::pow(goal / half_width, 2);
    // An interval that cannot be trusted is no reason to stop, however narrow it is.
    const Shortfall shortfall = find_shortfall(measurement_.min_lengths, meters_, Affects::kDelays);
    if (shortfall.undermines(*delay)) precision_share_ = std::min(precision_share_, 1 / shortfall.factor);
    return half_width <= goal && !delay->is_drifting && !shortfall.undermines(*delay);
  }

  void report_progress() const {
    if (options_.progress == nullptr) return;
    double share = precision_share_;
    if (length_.duration) share = to_seconds(driver_->now()) / to_seconds(*length_.duration);
    if (length_.packets)
      share = static_cast<double>(counts().sent - counts().in_flight()) / static_cast<double>(*length_.packets);
    options_.progress->share = share;
    options_.progress->packets = counts().sent;
  }

  const Scenario& scenario_;
  RunLength length_;
  const RunOptions& options_;
  Measurement& measurement_;
  RunMeters& meters_;
  Model model_;
  std::unique_ptr<Driver> driver_;
  std::optional<ChangeRunner> changes_;
  // It is the same driver, if the nodes run in processes of their own.
  ProcessDriver* processes_ = nullptr;
  size_t max_in_flight_;
  bool is_full_ = false;
  Time stall_timeout_;
  Time overdue_since_ = kNever;
  double precision_share_ = 0;
  uint64_t last_delivered_ = 0;
  uint64_t dropped_by_then_ = 0;
  std::optional<Ending> ending_;
};

}  // namespace

Measurement measure(const Scenario& scenario, const RunOptions& options) {
  Measurement measurement{
      .clock = options.clock,
      .meters = std::make_unique<RunMeters>(scenario.stations(), scenario.links.size(), scenario.services.size(),
                                            options.clock == Clock::kReal && !options.processes),
      .all_started = when_all_have_started(scenario),
      .placement = options.placement,
      .min_lengths = min_run_lengths(scenario)};
  if (std::ranges::any_of(scenario.senders, [](const SenderSpec& sender) { return sender.message || sender.tcp; }))
    measurement.transfers = std::make_shared<TransferMeter>(*measurement.meters);
  RunController(scenario, options, measurement).run();
  return measurement;
}

}  // namespace linklab

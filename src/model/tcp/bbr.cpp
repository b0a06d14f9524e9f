#include "model/tcp/bbr.h"

#include <algorithm>
#include <cmath>

namespace linklab {
namespace {

// 2/ln 2 is the lowest gain that doubles the rate in each round trip.
constexpr double kStartupGain = 2.885;
constexpr std::array kCycleGains = {1.25, 0.75, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0};
constexpr double kMinBbrWindow = 4;
// Pacing slightly below the estimate drains a queue that would otherwise stand.
constexpr double kPacingMargin = 0.99;
constexpr Time kMinRttLifetime = std::chrono::seconds(10);
constexpr Time kProbeRttTime = std::chrono::milliseconds(200);

}  // namespace

Bbr::Bbr(const CongestionSetup& setup)
    : CongestionControl(setup),
      initial_window_(setup.initial_window),
      segment_size_(setup.segment_size),
      random_(setup.random),
      min_rtt_(setup.first_rtt),
      min_rtt_measured_at_(setup.now) {
  set_pacing_rate(rate_of(to_seconds(setup.first_rtt)) * (kStartupGain * kPacingMargin * setup.initial_window));
}

void Bbr::on_ack(const AckEvent& ack) {
  update_bandwidth(ack);
  update_aggregation(ack);
  if (mode_ == Mode::kProbeBandwidth) update_gain_cycle(ack);
  check_full_pipe(ack);
  update_min_rtt(ack);
  const Rate rate = bandwidth_ * (pacing_gain() * kPacingMargin);
  if ((has_filled_pipe_ && rate > Rate()) || rate > pacing_rate()) set_pacing_rate(rate);
  update_window(ack);
}

void Bbr::on_congestion(CongestionSignal signal) {
  if (signal == CongestionSignal::kEcn) return;
  save_window();
  if (signal != CongestionSignal::kTimeout) return;
  set_window(1);
  previous_state_ = TcpState::kTimeoutRecovery;
  full_bandwidth_ = Rate();
}

void Bbr::save_window() {
  const bool is_reduced = previous_state_ == TcpState::kFastRecovery || previous_state_ == TcpState::kTimeoutRecovery ||
                          mode_ == Mode::kProbeRtt;
  saved_window_ = is_reduced ? std::max(saved_window_, window()) : window();
}

// A sample from a sender that had nothing to send may be too low, so it counts only if it is higher.
void Bbr::update_bandwidth(const AckEvent& ack) {
  if (ack.starts_round) conserves_packets_ = has_sample_in_round_ = false;
  const bool may_be_low = ack.is_application_limited || mode_ == Mode::kProbeRtt;
  if (ack.delivery_rate == Rate() || (may_be_low && ack.delivery_rate < bandwidth_)) return;
  if (!std::exchange(has_sample_in_round_, true)) {
    round_rates_[++round_ % kBandwidthRounds] = Rate();
    bandwidth_ = std::ranges::max(round_rates_);
  }
  Rate& highest = round_rates_[round_ % kBandwidthRounds];
  highest = std::max(highest, ack.delivery_rate);
  bandwidth_ = std::max(bandwidth_, highest);
}

// Acknowledgements that come in bunches leave gaps, which a larger window lets the sender bridge.
void Bbr::update_aggregation(const AckEvent& ack) {
  if (ack.starts_round && ++rounds_ % 5 == 0) extra_acknowledged_[rounds_ / 5 % 2] = 0;
  if (aggregated_ <= bandwidth_ * to_seconds(ack.now - aggregation_start_)) {
    aggregated_ = 0;
    aggregation_start_ = ack.now;
  }
  aggregated_ += static_cast<double>(ack.acknowledged);
  double& highest = extra_acknowledged_[rounds_ / 5 % 2];
  highest = std::max(
      highest, std::min(std::floor(aggregated_ - bandwidth_ * to_seconds(ack.now - aggregation_start_)), window()));
}

void Bbr::update_gain_cycle(const AckEvent& ack) {
  const double gain = pacing_gain();
  const auto in_flight = static_cast<double>(ack.prior_in_flight);
  bool is_over = ack.now - phase_start_ > min_rtt_;
  if (gain > 1) is_over = is_over && (ack.lost > 0 || in_flight >= target_window(gain));
  if (gain < 1) is_over = is_over || in_flight <= target_window(1);
  if (!is_over) return;
  phase_ = (phase_ + 1) % kCycleGains.size();
  phase_start_ = ack.now;
}

// The pipe is full once three rounds in a row have failed to raise the rate by a quarter.
void Bbr::check_full_pipe(const AckEvent& ack) {
  if (!has_filled_pipe_ && ack.starts_round && !ack.is_application_limited) {
    const bool has_grown = bandwidth_ >= full_bandwidth_ * 1.25;
    if (has_grown) full_bandwidth_ = bandwidth_;
    rounds_without_growth_ = has_grown ? 0 : rounds_without_growth_ + 1;
    has_filled_pipe_ = rounds_without_growth_ >= 3;
  }
  if (mode_ == Mode::kStartup && has_filled_pipe_) mode_ = Mode::kDrain;
  if (mode_ == Mode::kDrain && static_cast<double>(ack.in_flight) <= target_window(1)) enter_probe_bandwidth(ack.now);
}

// It starts in any phase but the one that drains, so that flows do not probe together.
void Bbr::enter_probe_bandwidth(Time now) {
  mode_ = Mode::kProbeBandwidth;
  phase_ = (2 + random_.below(kCycleGains.size() - 1)) % kCycleGains.size();
  phase_start_ = now;
}

void Bbr::update_min_rtt(const AckEvent& ack) {
  const bool has_expired = ack.now - min_rtt_measured_at_ > kMinRttLifetime;
  if (ack.rtt && (*ack.rtt < min_rtt_ || has_expired)) {
    min_rtt_ = *ack.rtt;
    min_rtt_measured_at_ = ack.now;
  }
  if (has_expired && mode_ != Mode::kProbeRtt) {
    save_window();
    mode_ = Mode::kProbeRtt;
    probe_rtt_ends_ = kNever;
  }
  if (mode_ != Mode::kProbeRtt) return;
  has_probed_a_round_ = probe_rtt_ends_ != kNever && (has_probed_a_round_ || ack.starts_round);
  if (probe_rtt_ends_ == kNever && static_cast<double>(ack.in_flight) <= kMinBbrWindow)
    probe_rtt_ends_ = ack.now + kProbeRttTime;
  if (!has_probed_a_round_ || ack.now <= probe_rtt_ends_) return;
  min_rtt_measured_at_ = ack.now;
  set_window(std::max(window(), saved_window_));
  mode_ = Mode::kStartup;
  if (has_filled_pipe_) enter_probe_bandwidth(ack.now);
}

double Bbr::pacing_gain() const {
  switch (mode_) {
    case Mode::kStartup:
      return kStartupGain;
    case Mode::kDrain:
      return 1 / kStartupGain;
    case Mode::kProbeBandwidth:
      return kCycleGains[phase_];
    case Mode::kProbeRtt:
      break;
  }
  return 1;
}

// Linux sends about a millisecond's data at a time.
int64_t Bbr::pacing_burst() const {
  constexpr Bandwidth kTwoSegmentsFrom(1.2e6);
  const double least = pacing_rate().value * segment_size_.value < kTwoSegmentsFrom.value ? 1 : 2;
  return static_cast<int64_t>(std::clamp(pacing_rate().value / 1024, least, 44.0));
}

// Linux allows for three bursts, and rounds up to an even number for delayed acknowledgements.
double Bbr::target_window(double gain) const {
  const auto burst = static_cast<double>(pacing_burst());
  const double product = bandwidth_ > Rate() ? std::ceil(gain * (bandwidth_ * to_seconds(min_rtt_))) : initial_window_;
  return 2 * std::ceil((product + 3 * burst) / 2) + (mode_ == Mode::kProbeBandwidth && phase_ == 0 ? 2 : 0);
}

void Bbr::update_window(const AckEvent& ack) {
  const auto is_recovery = [](TcpState state) {
    return state == TcpState::kFastRecovery || state == TcpState::kTimeoutRecovery;
  };
  const auto acknowledged = static_cast<double>(ack.acknowledged);
  const double conserving = static_cast<double>(ack.in_flight) + acknowledged;
  double segments = std::max(window() - static_cast<double>(ack.lost), 1.0);
  if (ack.state == TcpState::kFastRecovery && previous_state_ != TcpState::kFastRecovery) {
    conserves_packets_ = true;
    segments = conserving;
  } else if (is_recovery(previous_state_) && !is_recovery(ack.state)) {
    conserves_packets_ = false;
    segments = std::max(segments, saved_window_);
  }
  previous_state_ = ack.state;
  const double extra =
      has_filled_pipe_ ? std::min(std::ranges::max(extra_acknowledged_), std::floor(bandwidth_ * Seconds(0.1))) : 0;
  const double target = target_window(mode_ == Mode::kProbeBandwidth ? 2 : kStartupGain) + extra;
  if (conserves_packets_) {
    segments = std::max(segments, conserving);
  } else if (has_filled_pipe_) {
    segments = std::max(std::min(segments + acknowledged, target), kMinBbrWindow);
  } else if (segments < target || static_cast<double>(ack.delivered) < initial_window_) {
    segments = std::max(segments + acknowledged, kMinBbrWindow);
  }
  set_window(mode_ == Mode::kProbeRtt ? std::min(segments, kMinBbrWindow) : segments);
}

}  // namespace linklab

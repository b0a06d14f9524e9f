#pragma once

#include "model/tcp/reno.h"

namespace linklab {

// CUBIC (RFC 9438). After congestion, the window follows a cubic curve in time that is flat at the window where the
// congestion began. Slow start ends early by HyStart, with Linux's constants.
class Cubic final : public Reno {
 public:
  using Reno::Reno;

  void on_ack(const AckEvent& ack) override {
    if (is_in_slow_start() && ack.state == TcpState::kOpen && detects_full_path(ack)) end_slow_start();
    // Time in which the window is not used does not count (section 5.8).
    if (!ack.is_window_limited && epoch_start_) *epoch_start_ += ack.now - last_ack_;
    last_ack_ = ack.now;
    Reno::on_ack(ack);
  }

  void on_congestion(CongestionSignal signal) override {
    Reno::on_congestion(signal);
    // After a timeout, the curve starts afresh (section 4.8).
    if (signal == CongestionSignal::kTimeout) max_window_ = 0;
  }

 private:
  static constexpr double kC = 0.4;
  static constexpr double kBeta = 0.7;
  // With this increase per round trip, it gets as much as Reno does (section 4.3).
  static constexpr double kAlpha = 3 * (1 - kBeta) / (1 + kBeta);

  // A window that has shrunk since the last congestion gives way to new flows (fast convergence, section 4.7).
  double reduce(double segments) override {
    epoch_start_.reset();
    max_window_ = segments < max_window_ ? segments * (1 + kBeta) / 2 : segments;
    return segments * kBeta + 1e-9;
  }

  double growth_per_segment(const AckEvent& ack) override {
    if (!epoch_start_) {
      epoch_start_ = ack.now;
      reno_window_ = window();
      plateau_ = std::max(max_window_, window());
      time_to_plateau_ = Seconds(std::cbrt((plateau_ - window()) / kC));
    }
    reno_window_ += kAlpha * static_cast<double>(ack.acknowledged) / window();
    const double time = (to_seconds(ack.now - *epoch_start_ + ack.min_rtt) - time_to_plateau_).value;
    const double target = std::max(plateau_ + kC * time * time * time, reno_window_);
    // Before the first loss, Linux grows by at least 5% in each round trip.
    const double least = max_window_ == 0 ? 0.05 : 0;
    return std::clamp((target - window()) / window(), least, 0.5);
  }

  // The path is full if a train of closely spaced acknowledgements lasts half a round trip, or if the first round-trip
  // times of a round have all grown.
  bool detects_full_path(const AckEvent& ack) {
    using namespace std::chrono_literals;
    constexpr double kMinWindow = 16;
    constexpr int kSamples = 8;
    if (ack.starts_round) round_ = {ack.now, ack.now};
    if (window() < kMinWindow || !ack.rtt) return false;
    if (ack.now - round_.end_of_train <= 2ms) {
      round_.end_of_train = ack.now;
      if (ack.now - round_.start > ack.min_rtt / 2) return true;
    }
    round_.min_rtt = std::min(round_.min_rtt, *ack.rtt);
    return ++round_.samples > kSamples && round_.min_rtt > ack.min_rtt + std::clamp<Time>(ack.min_rtt / 8, 4ms, 16ms);
  }

  struct Round {
    Time start{};
    Time end_of_train{};
    Time min_rtt = kNever;
    int samples = 0;
  };

  double max_window_ = 0;
  std::optional<Time> epoch_start_;
  double plateau_ = 0;
  Seconds time_to_plateau_;
  double reno_window_ = 0;
  Time last_ack_{};
  Round round_;
};

}  // namespace linklab

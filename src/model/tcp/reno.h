#pragma once

#include <cmath>

#include "model/tcp/congestion_control.h"

namespace linklab {

// Slow start, and additive increase with multiplicative decrease (RFC 5681). The window grows by the segments that are
// acknowledged, as in Linux, so delayed acknowledgements do not slow it. Other loss-based algorithms derive from it.
class Reno : public CongestionControl {
 public:
  using CongestionControl::CongestionControl;

  void on_ack(const AckEvent& ack) override {
    if (ack.state == TcpState::kEcnReduction || ack.state == TcpState::kFastRecovery || !ack.is_window_limited) return;
    const auto acknowledged = static_cast<double>(ack.acknowledged);
    const double in_slow_start = std::clamp(threshold_ - window(), 0.0, acknowledged);
    set_window(window() + in_slow_start);
    if (acknowledged > in_slow_start) set_window(window() + (acknowledged - in_slow_start) * growth_per_segment(ack));
  }

  void on_congestion(CongestionSignal signal) override {
    prior_window_ = window();
    prior_threshold_ = std::exchange(threshold_, std::max(std::floor(reduce(std::floor(window()))), 2.0));
    set_window(signal == CongestionSignal::kTimeout ? 1 : threshold_);
  }

  void undo() override {
    set_window(std::max(window(), prior_window_));
    threshold_ = std::max(threshold_, prior_threshold_);
  }

 protected:
  // In congestion avoidance, how much the window grows for each segment that is acknowledged.
  virtual double growth_per_segment(const AckEvent& /*ack*/) { return 1 / std::floor(window()); }
  // Returns the slow start threshold after congestion at that window.
  virtual double reduce(double segments) { return segments / 2; }

  bool is_in_slow_start() const { return window() < threshold_; }
  void end_slow_start() { threshold_ = window(); }

 private:
  double threshold_ = INFINITY;
  double prior_window_ = 0;
  double prior_threshold_ = 0;
};

}  // namespace linklab

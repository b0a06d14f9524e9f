#pragma once

#include <array>

#include "model/tcp/congestion_control.h"

namespace linklab {

// BBR version 1 (draft-cardwell-iccrg-bbr-congestion-control-00), with Linux's constants. It estimates the bottleneck's
// rate and the shortest round-trip time, paces at about that rate, and keeps about twice their product in flight.
// It does not react to ECN, and it lacks Linux's detection of policers.
class Bbr final : public CongestionControl {
 public:
  explicit Bbr(const CongestionSetup& setup);

  void on_ack(const AckEvent& ack) override;
  void on_congestion(CongestionSignal signal) override;
  void undo() override { rounds_without_growth_ = 0; }
  bool reduces_gradually() const override { return false; }
  int64_t pacing_burst() const override;

 private:
  enum class Mode { kStartup, kDrain, kProbeBandwidth, kProbeRtt };

  static constexpr size_t kBandwidthRounds = 10;

  void update_bandwidth(const AckEvent& ack);
  void update_aggregation(const AckEvent& ack);
  void update_gain_cycle(const AckEvent& ack);
  void check_full_pipe(const AckEvent& ack);
  void update_min_rtt(const AckEvent& ack);
  void enter_probe_bandwidth(Time now);
  void update_window(const AckEvent& ack);
  void save_window();
  double pacing_gain() const;
  // That multiple of the bandwidth-delay product, plus what the end hosts hold, in segments.
  double target_window(double gain) const;

  double initial_window_;
  Bits segment_size_;
  Random random_;
  Mode mode_ = Mode::kStartup;
  // The highest delivery rate in each of the last rounds, and the highest of those.
  std::array<Rate, kBandwidthRounds> round_rates_{};
  size_t round_ = 0;
  bool has_sample_in_round_ = false;
  Rate bandwidth_;
  // The most by which acknowledgements have run ahead of that rate, in each of two periods of five rounds.
  std::array<double, 2> extra_acknowledged_{};
  size_t rounds_ = 0;
  Time aggregation_start_{};
  double aggregated_ = 0;

  Time min_rtt_;
  Time min_rtt_measured_at_;
  Rate full_bandwidth_;
  int rounds_without_growth_ = 0;
  bool has_filled_pipe_ = false;
  size_t phase_ = 0;
  Time phase_start_{};
  Time probe_rtt_ends_ = kNever;
  bool has_probed_a_round_ = false;
  TcpState previous_state_ = TcpState::kOpen;
  // In the first round of fast recovery, it sends only as much as is delivered.
  bool conserves_packets_ = false;
  double saved_window_ = 0;
};

}  // namespace linklab

#pragma once

#include <memory>
#include <optional>
#include <string>

#include "core/random/random.h"
#include "core/units.h"

namespace linklab {

// What a connection is doing about congestion.
enum class TcpState {
  kOpen,
  // It is reducing its window after an ECN mark, or after a loss.
  kEcnReduction,
  kFastRecovery,
  // It is starting again after a retransmission timeout.
  kTimeoutRecovery,
};

// What one acknowledgement has shown. All amounts are in segments.
struct AckEvent {
  Time now{};
  TcpState state = TcpState::kOpen;
  // How many were newly acknowledged, cumulatively or selectively, and how many were newly found lost.
  int64_t acknowledged = 0;
  int64_t lost = 0;
  // The number in flight before and after it.
  int64_t prior_in_flight = 0;
  int64_t in_flight = 0;
  // It is absent if only retransmitted segments were acknowledged (Karn's algorithm).
  std::optional<Time> rtt;
  Time min_rtt{};
  // The number of segments that the connection has had acknowledged in all.
  int64_t delivered = 0;
  // Whether it begins a new round trip: it acknowledges a segment that was sent after the previous round began.
  bool starts_round = false;
  // The rate of delivery while the newest acknowledged segment was in flight, or zero if that cannot be told.
  Rate delivery_rate;
  // Whether the congestion window held the sender back. If not, the network was not tested.
  bool is_window_limited = false;
  // Whether the sender had run out of data when that segment was sent.
  bool is_application_limited = false;
};

enum class CongestionSignal { kLoss, kEcn, kTimeout };

struct CongestionSetup {
  double initial_window = 10;
  Bits segment_size;
  // The round-trip time of the handshake.
  Time first_rtt{};
  Time now{};
  Random random;
};

// A congestion control algorithm. It decides only how much may be in flight and how fast it may leave. The connection
// finds losses, retransmits, and keeps the timers.
class CongestionControl {
 public:
  explicit CongestionControl(const CongestionSetup& setup) : window_(setup.initial_window) {}
  CongestionControl(const CongestionControl&) = delete;
  CongestionControl& operator=(const CongestionControl&) = delete;
  virtual ~CongestionControl() = default;

  // It is called for every acknowledgement, after any `on_congestion` that the acknowledgement causes.
  virtual void on_ack(const AckEvent& ack) = 0;
  // It is called at most once for each window of data, and for each timeout that does not follow another.
  virtual void on_congestion(CongestionSignal signal) = 0;
  // The last signal was spurious, so its effect should be taken back (RFC 4015).
  virtual void undo() = 0;

  // The congestion window, in segments.
  double window() const { return window_; }
  // The rate at which segments may leave. Zero means as fast as the window allows.
  Rate pacing_rate() const { return pacing_rate_; }
  // How many paced segments leave together.
  virtual int64_t pacing_burst() const { return 1; }
  // Whether the connection should come down to a reduced window gradually, by Proportional Rate Reduction (RFC 6937).
  virtual bool reduces_gradually() const { return true; }

 protected:
  void set_window(double segments) { window_ = segments; }
  void set_pacing_rate(Rate rate) { pacing_rate_ = rate; }

 private:
  double window_;
  Rate pacing_rate_;
};

// Throws std::logic_error if the table in congestion_controls.cpp has no row with that name.
std::unique_ptr<CongestionControl> make_congestion_control(const std::string& name, const CongestionSetup& setup);

}  // namespace linklab

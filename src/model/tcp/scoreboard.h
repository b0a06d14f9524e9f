#pragma once

#include <deque>
#include <optional>
#include <queue>

#include "core/units.h"
#include "model/tcp/tcp_header.h"

namespace linklab {

// A TCP sender's record of the segments that are not yet cumulatively acknowledged. It finds losses by RACK (RFC 8985):
// a segment is lost if one that was sent after it has been delivered, and a reordering window has passed.
class Scoreboard {
 public:
  struct Segment {
    // These two identify the data packet in the results.
    Time born{};
    uint64_t sequence = 0;
    // Its latest transmission, and that transmission's position among all of the connection's.
    Time sent_at{};
    int64_t timestamp = 0;
    // The state of delivery when it was sent, for a sample of the rate (draft-cheng-iccrg-delivery-rate-estimation).
    int64_t delivered = 0;
    Time delivered_at{};
    Time interval_start{};
    // If it is selectively acknowledged, so is every segment from it up to this number.
    int64_t sacked_until = 0;
    bool is_sacked = false;
    // It is lost and has not been retransmitted since.
    bool is_lost = false;
    bool was_retransmitted = false;
    bool is_application_limited = false;
  };

  // What an acknowledgement has newly covered.
  struct Delivery {
    int64_t segments = 0;
    bool has_advanced = false;
    // The one of them that was sent last.
    Segment newest;
  };

  // The first segment that is not cumulatively acknowledged, and the first that has never been sent.
  int64_t unacknowledged() const { return first_; }
  int64_t next() const { return first_ + size_; }
  // The "pipe" of RFC 6675.
  int64_t in_flight() const { return size_ - sacked_ - lost_; }
  int64_t sacked() const { return sacked_; }
  int64_t delivered() const { return delivered_; }
  int64_t transmissions() const { return transmissions_; }
  bool has_seen_reordering() const { return has_seen_reordering_; }
  [[gnu::always_inline]] void prefetch() const {
    if (size_ == 0) return;
    __builtin_prefetch(&segments_.front());
    __builtin_prefetch(&segments_.front().is_sacked);
    __builtin_prefetch(&segments_.back().is_sacked);
    if (!in_order_of_sending_.empty()) __builtin_prefetch(&in_order_of_sending_.front());
    if (!to_retransmit_.empty()) __builtin_prefetch(&to_retransmit_.top());
  }

  Segment& at(int64_t number) { return segments_[number - first_]; }

  // Records a transmission of that segment, which is either outstanding or the next new one.
  Segment& transmit(int64_t number, bool is_application_limited, Time now);
  // The lowest segment that is lost and waits for its retransmission.
  std::optional<int64_t> first_lost();

  Delivery acknowledge(const TcpHeader& ack, Time min_rtt, Time now);
  // Returns how many segments it newly marks as lost.
  int64_t detect_losses(Time reordering_window, Time now);
  // When `detect_losses` would mark another segment, if no acknowledgement comes first.
  Time next_loss_time() const { return next_loss_time_; }
  void mark_all_lost();
  // Takes back the marks on all segments that have not been retransmitted yet.
  void unmark_losses();

 private:
  struct Transmission {
    int64_t number = 0;
    int64_t timestamp = 0;
  };

  void deliver(int64_t number, Delivery& delivery, Time min_rtt, Time now);
  void mark_lost(int64_t number);
  bool is_outstanding(const Transmission& transmission);

  std::deque<Segment> segments_;
  int64_t first_ = 0;
  int64_t size_ = 0;
  int64_t sacked_ = 0;
  int64_t lost_ = 0;
  int64_t transmissions_ = 0;
  // Both may hold entries that no longer apply, which are skipped when they come up.
  std::deque<Transmission> in_order_of_sending_;
  std::priority_queue<int64_t, std::vector<int64_t>, std::greater<>> to_retransmit_;
  // The latest transmission that is known to have been delivered, and its round-trip time.
  int64_t delivered_timestamp_ = -1;
  Time delivered_rtt_{};
  int64_t highest_delivered_ = -1;
  bool has_seen_reordering_ = false;
  Time next_loss_time_ = kNever;
  int64_t delivered_ = 0;
  Time delivered_at_{};
  Time interval_start_{};
};

}  // namespace linklab

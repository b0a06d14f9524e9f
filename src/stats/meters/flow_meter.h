// Measures packets from end to end.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "core/network/packet.h"
#include "stats/estimation/histogram.h"
#include "stats/meters/slice_sums.h"
#include "stats/meters/sliced_histogram.h"

namespace linklab {

// The sums that a FlowMeter keeps for each slice. Times are whole nanoseconds, which add up exactly in any order.
enum class FlowSum {
  kSpan,
  kSent,
  kDelivered,
  kDropped,
  kDelay,
  kModelDelay,
  kProcessing,
  kQueueing,
  kTransmission,
  kPropagation,
  // The time on real paths between processes.
  kPath,
  // The bits of payload that arrived intact.
  kBits,
  // The messages that were completed, and their completion times.
  kCompleted,
  kCompletion,
  // Between processes, the coordinator makes the sums above from events, and workers send it those below.
  kFrames,
  kCorrupted,
  kCorrected,
  kUndetected,
  kRttSamples,
  kRtt,
  kCount
};

// Counts packets by their final outcome, over the whole run including the warm-up.
struct FlowCounts {
  uint64_t sent = 0;
  uint64_t delivered = 0;
  std::array<uint64_t, kDropReasonNames.size()> dropped{};
  uint64_t retransmissions = 0;
  uint64_t duplicates = 0;
  // These two count delivered packets.
  uint64_t marked = 0;
  uint64_t reordered = 0;
  uint64_t messages = 0;
  uint64_t completed_messages = 0;
  // For a part of a run: the packets in flight that its own counts do not explain. It wraps around if it is negative.
  uint64_t inherited = 0;

  // Adds the difference between two earlier sets of counts.
  void add_difference(const FlowCounts& later, const FlowCounts& earlier);
  uint64_t all_dropped() const;
  uint64_t in_flight() const { return inherited + sent - delivered - all_dropped(); }
  bool is_accumulating() const { return in_flight() > 100 && in_flight() > sent / 10; }
};

// What a flow's meter has measured in a stretch of time.
struct FlowIncrement {
  FlowCounts before;
  FlowCounts after;
  std::vector<double> sums;
  Histogram delays;
  Histogram completions;
};

// Measures the packets of one sender, or of all. A packet counts in the slice in which it is delivered or dropped.
class FlowMeter {
 public:
  // It keeps one histogram for every `stride` slices.
  explicit FlowMeter(size_t stride) : delays_(stride), completions_(stride) {}

  void delivered(const Packet& packet, Time now) {
    const Time model_delay = now - packet.born;
    ++counts.delivered;
    sums.add(FlowSum::kDelivered);
    sums.add(FlowSum::kDelay, in_nanos(model_delay + packet.lateness));
    sums.add(FlowSum::kModelDelay, in_nanos(model_delay));
    sums.add(FlowSum::kProcessing, in_nanos(packet.parts.processing));
    sums.add(FlowSum::kQueueing, in_nanos(packet.parts.queueing));
    sums.add(FlowSum::kTransmission, in_nanos(packet.parts.transmission));
    sums.add(FlowSum::kPropagation, in_nanos(packet.parts.propagation));
    sums.add(FlowSum::kBits, packet.damaged ? 0 : (packet.size - packet.check_bits()).value);
    delays_.add(model_delay + packet.lateness);
    if (packet.ecn == Ecn::kCongestionExperienced) ++counts.marked;
  }
  void completed(Time time) {
    ++counts.completed_messages;
    sums.add(FlowSum::kCompleted);
    sums.add(FlowSum::kCompletion, in_nanos(time));
    completions_.add(time);
  }

  void dropped(DropReason reason, uint64_t count = 1) {
    counts.dropped[static_cast<size_t>(reason)] += count;
    sums.add(FlowSum::kDropped, static_cast<double>(count));
  }

  // Returns what has been measured since the previous call, and keeps it too.
  FlowIncrement take_increment();
  void add_increment(const FlowIncrement& increment);

  void close_slice(Time span, bool is_last);
  void halve();
  void forget_slices();

  // The histograms from that slice on.
  std::span<const Histogram> delays_from(size_t slice) const { return delays_.from(slice); }
  std::span<const Histogram> completions_from(size_t slice) const { return completions_.from(slice); }

  FlowCounts counts;
  SliceSums<FlowSum> sums;

 private:
  uint64_t sent_in_closed_slices_ = 0;
  SlicedHistogram delays_;
  SlicedHistogram completions_;
  FlowCounts taken_counts_;
};

}  // namespace linklab

#include "stats/ledger.h"

#include <algorithm>
#include <bit>

namespace linklab {
namespace {

// Histograms are the bulk of the memory, so with many senders each keeps fewer of them.
size_t histogram_stride(size_t senders) { return std::clamp<size_t>(std::bit_ceil(senders) / 16, 1, kMostSlices / 8); }

}  // namespace

Ledger::Ledger(size_t senders, size_t links, bool wall_clock)
    : senders_(senders > 1 ? senders : 0, FlowMeter(histogram_stride(senders))),
      links_(links),
      wall_clock_(wall_clock) {}

void Ledger::close_slice(Time now, bool is_last) {
  const Time span = now - edges_.back();
  edges_.push_back(now);
  total_.close_slice(span, is_last);
  for (FlowMeter& sender : senders_) sender.close_slice(span, is_last);
  for (LinkMeter& link : links_) link.close_slice(now);
  if (is_last || slices() < kMostSlices) return;

  total_.halve();
  for (FlowMeter& sender : senders_) sender.halve();
  for (LinkMeter& link : links_) link.halve();
  for (size_t i = 1; i <= kMostSlices / 2; ++i) edges_[i] = edges_[2 * i];
  edges_.resize(kMostSlices / 2 + 1);
}

void Ledger::forget_slices() {
  edges_.erase(edges_.begin(), edges_.end() - 1);
  total_.forget_slices();
  for (FlowMeter& sender : senders_) sender.forget_slices();
  for (LinkMeter& link : links_) link.forget_slices();
}

}  // namespace linklab

#include "scenario/reader.h"

namespace linklab {
namespace {

LossChain read_loss(const Reader& reader, const schema::Loss& loss) {
  if (loss.has_probability()) return {.when_good = loss.probability()};
  if (loss.has_mean() != loss.has_burst() || loss.has_mean() == loss.has_gilbert_elliott()) {
    throw reader.error(loss, "", "'loss' is not in one of its three forms",
                       "Write 1%, {mean: 1%, burst: 4} or {gilbert_elliott: {p: 1%, r: 25%}}.");
  }
  if (loss.has_gilbert_elliott()) {
    const auto& chain = loss.gilbert_elliott();
    return {chain.p(), chain.r(), chain.loss_bad(), chain.loss_good()};
  }
  const double to_good = 1 / loss.burst();
  if (loss.mean() * to_good > 1 - loss.mean()) {
    throw reader.error(loss, "burst", "bursts this short cannot add up to that much loss",
                       "Make 'burst' at least mean / (1 - mean).");
  }
  return {loss.mean() * to_good / (1 - loss.mean()), to_good, 1, 0};
}

}  // namespace

LinkSpec read_link(const Reader& reader, const schema::Link& link) {
  LinkSpec spec{.name = link.name(), .place = reader.place(link)};
  if (link.has_bandwidth()) spec.bandwidth = Bandwidth(link.bandwidth());
  if (link.has_service()) spec.service = reader.times(link.service());
  spec.processing = reader.times(link.processing());
  spec.propagation = reader.times(link.propagation());
  spec.reorder = link.reorder();
  if (link.has_loss()) spec.faults.loss = read_loss(reader, link.loss());
  spec.faults.bit_error_rate = link.bit_error_rate();
  spec.faults.duplicate = link.duplicate();
  spec.to = reader.target(link, link.to(), link.balance());
  return spec;
}

}  // namespace linklab

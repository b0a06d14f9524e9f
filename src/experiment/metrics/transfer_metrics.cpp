// The curves of messages and TCP: completion time against size, and the course of a few connections.
#include "experiment/metrics/metrics.h"

namespace linklab {
namespace {

constexpr int64_t kMaxConnectionPoints = 330;

// A point is kept if enough time has passed, or if the connection has just reacted to congestion.
void describe_connection(const std::vector<WindowSample>& samples, result::Connection& connection) {
  const Time step = (samples.back().at - samples.front().at) / kMaxConnectionPoints;
  WindowSample kept = samples.front();
  for (size_t i = 1; i < samples.size(); ++i) {
    const WindowSample& sample = samples[i];
    const bool reacts_next = i + 1 < samples.size() && samples[i + 1].window < sample.window;
    if (sample.at - kept.at < (reacts_next ? step / 2 : step) || sample.at == kept.at) continue;
    connection.add_time(six_digits(to_seconds(sample.at).value));
    connection.add_window(six_digits(sample.window));
    connection.add_rtt(six_digits(to_seconds(sample.rtt).value));
    connection.add_goodput(
        six_digits((sample.delivered - kept.delivered).value / to_seconds(sample.at - kept.at).value));
    connection.add_losses(sample.loss_events - kept.loss_events);
    connection.add_marks(sample.ecn_events - kept.ecn_events);
    kept = sample;
  }
}

}  // namespace

void describe_transfers(const ResultInputs& inputs, result::Result& result) {
  if (inputs.run == nullptr || !inputs.run->transfers) return;
  for (const auto& [key, similar] : inputs.run->transfers->size_classes()) {
    result::Completions& curve = *result.mutable_senders(static_cast<int>(key.first))->mutable_completions();
    const auto count = static_cast<double>(similar.messages);
    curve.add_size(six_digits(in_bytes(similar.total_size) / count));
    curve.add_measured(six_digits(similar.total_time.value / count));
    curve.add_messages(count);
    if (const auto& theory = inputs.prediction.senders[key.first].completion_of_size)
      curve.add_predicted(six_digits(theory(similar.total_size / count).value));
  }
  for (const auto& [key, samples] : inputs.run->transfers->windows()) {
    result::Connection& connection = *result.add_connections();
    connection.set_sender(inputs.scenario.senders[key.first].name);
    connection.set_station(key.second);
    describe_connection(samples, connection);
  }
}

}  // namespace linklab

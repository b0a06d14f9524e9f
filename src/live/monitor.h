#pragma once

#include <deque>
#include <map>
#include <memory>
#include <mutex>
#include <variant>

#include "experiment/run/measurement.h"
#include "result.pb.h"
#include "theory/prediction.h"

namespace linklab {

// Keeps its own copy of what a live run has measured, so that answering a client never touches the run's meters. All
// functions may be called from any thread but the one that keeps time.
class Monitor {
 public:
  struct Increment {
    RunIncrement measured;
    bool ends_sample = false;
  };
  // The run reports each stretch as it begins, with a phase that has no meters, and then the increments in it.
  using Report = std::variant<Phase, Increment>;

  // The scenario must be one that can change, and must outlive this object.
  Monitor(const Scenario& scenario, Clock clock);

  void add(const std::vector<Report>& reports);

  // The result so far, with `elapsed`, `total` and `links`.
  result::Result state();
  // The members of a JSON object, without its braces: the present phase, and the samples from that number on.
  std::string frame(uint64_t first_sample);
  // JSON with what stays the same during a stretch: the topology, the links that samples cover, and the controls.
  std::string setup();

 private:
  struct LinkSample {
    double packet_time = 0;
    double carried = 0;
    double capacity = 0;
    double arrivals = 0;
    double departures = 0;
    double drops = 0;
    double collisions = 0;
    uint32_t in_system = 0;
  };
  struct Sample {
    Time span{};
    double delivered = 0;
    double dropped = 0;
    double delay = 0;
    std::vector<LinkSample> links;
  };

  void begin_stretch(const Phase& phase);
  void add_increment(const Increment& increment);
  void close_sample();
  const Prediction& prediction_of(const Scenario& configuration);
  std::string describe_phase();

  const Scenario& scenario_;
  Clock clock_;
  // The indices of the links that the samples cover, the busiest first.
  std::vector<size_t> links_;

  std::mutex mutex_;
  IncrementMeters whole_;
  // The most recent phases, which may recur. The present one is at the back.
  std::deque<Phase> phases_;
  uint64_t stretches_ = 0;
  bool has_changed_ = false;
  std::map<const Scenario*, Prediction> predictions_;
  Sample open_;
  std::deque<std::string> samples_;
  uint64_t next_sample_ = 0;
  std::string phase_json_;
  std::chrono::steady_clock::time_point phase_json_due_;
};

}  // namespace linklab

#pragma once

#include <functional>
#include <map>
#include <unordered_map>

#include "experiment/run/measurement.h"
#include "net/gateway.h"
#include "result.pb.h"
#include "stats/estimation/histogram.h"

namespace linklab {

// Measures the packets of real programs, for each direction by itself. Between real hosts, a direction is a pair of
// them.
class RealTraffic final : public PacketObserver {
 public:
  // The result lists this many pairs of hosts, those that sent the most packets.
  static constexpr size_t kMaxPairs = 20;
  // A direction tells this many flows apart.
  static constexpr size_t kMaxFlows = 10'000;

  RealTraffic(const Scenario& scenario, Gateway& gateway);

  void born(const Packet& packet) override;
  void settled(const Packet& packet, Time now, std::optional<DropReason> reason) override;

  // Adds `traffic` to a result that has its senders.
  void describe(const Measurement& run, result::Result& result) const;

 private:
  // Welford's running mean and variance.
  struct Moments {
    double count = 0;
    double mean = 0;
    double squares = 0;
    double min = INFINITY;
    double max = 0;

    void add(double value);
    double variation() const;
  };
  struct Sums {
    uint64_t delivered = 0;
    uint64_t dropped = 0;
    uint64_t bytes = 0;
    Seconds delay;
    Time longest_delay{};

    void merge(const Sums& other);
  };
  struct Flow {
    std::string name;
    Sums sums;
    uint64_t highest_sequence = 0;
  };
  struct OneWay {
    Moments sizes;
    Moments gaps;
    Time last_born{};
    Sums sums;
    Histogram delays;
    std::array<uint64_t, kDropReasonNames.size()> dropped{};
    uint64_t marked = 0;
    uint64_t reordered = 0;
    // The rate is taken between deliveries, so the bytes of the first do not count towards it.
    Time first_delivery{};
    Time last_delivery{};
    uint64_t first_bytes = 0;
    std::unordered_map<uint64_t, Flow> flows;
    std::vector<Sums> intervals;
  };
  // The sender, and the host that it sends to.
  using Pair = std::pair<uint32_t, uint32_t>;

  OneWay& way_of(const Packet& packet);
  Sums& interval_at(OneWay& way, Time now);
  std::vector<size_t> links_of(Pair pair) const;
  std::string name_of_pair(Pair pair) const;
  static void describe_arrivals(const OneWay& way, result::Traffic& traffic);
  static void describe_outcomes(const OneWay& way, result::Traffic& traffic);
  void describe_rates(const Measurement& run, Pair pair, result::Traffic& traffic) const;

  const Scenario& scenario_;
  Gateway& gateway_;
  uint32_t senders_;
  std::map<Pair, OneWay> ways_;
  Time interval_ = std::chrono::milliseconds(100);
  Time end_{};
};

}  // namespace linklab

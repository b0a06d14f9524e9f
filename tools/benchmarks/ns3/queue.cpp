// M/M/1 at utilization 0.9 on ns-3's event core alone, with no devices or stack. It keeps nothing but the mean delay.
#include <ns3/nstime.h>
#include <ns3/random-variable-stream.h>
#include <ns3/simulator.h>

#include <chrono>
#include <cstdio>
#include <queue>

namespace {

class Queue {
 public:
  explicit Queue(int packets) : to_come_(packets) { after(1 / kUtilization, &Queue::on_arrival); }

  double total_delay() const { return total_delay_; }

 private:
  static constexpr double kUtilization = 0.9;

  void after(double mean, void (Queue::*event)()) {
    ns3::Simulator::Schedule(ns3::Seconds(exponential_->GetValue(mean, 0)), event, this);
  }

  void on_arrival() {
    if (births_.empty()) after(1, &Queue::on_departure);
    births_.push(ns3::Simulator::Now());
    if (--to_come_ > 0) after(1 / kUtilization, &Queue::on_arrival);
  }

  void on_departure() {
    total_delay_ += (ns3::Simulator::Now() - births_.front()).GetSeconds();
    births_.pop();
    if (!births_.empty()) after(1, &Queue::on_departure);
  }

  ns3::Ptr<ns3::ExponentialRandomVariable> exponential_ = ns3::CreateObject<ns3::ExponentialRandomVariable>();
  std::queue<ns3::Time> births_;
  int to_come_;
  double total_delay_ = 0;
};

}  // namespace

int main() {
  constexpr int kPackets = 2'000'000;
  Queue queue(kPackets);
  const auto start = std::chrono::steady_clock::now();
  ns3::Simulator::Run();
  const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - start;
  std::printf("{\"rate\": %.0f, \"delay\": %.3f}\n", kPackets / spent.count(), queue.total_delay() / kPackets);
}

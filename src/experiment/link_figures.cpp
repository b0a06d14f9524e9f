#include <fmt/format.h>

#include <cmath>

#include "core/text.h"
#include "experiment/figures.h"

namespace linklab {
namespace {

using LinkField = result::Figure* (result::Link::*)();

// A sum of tallies, each added (1) or taken away (-1).
using Terms = std::initializer_list<std::pair<LinkSum, double>>;

class LinkFigures {
 public:
  LinkFigures(const Evidence& evidence, size_t index, result::Link& link)
      : evidence_(evidence), theory_(evidence.prediction.links[index]), link_(link) {
    if (evidence.run == nullptr) return;
    meter_ = &evidence.run->ledger->links()[index];
    window_ = evidence.run->steady.loaded;
    packets_ = total(LinkSum::kDepartures);
  }

  void describe() {
    link_.set_model(theory_.model);
    link_.set_exact(theory_.doubt.empty() && !theory_.imposed);
    link_.set_stable(theory_.stable);
    link_.set_offered_load(theory_.offered_load);
    const std::string note =
        theory_.doubt + (theory_.doubt.empty() || theory_.remark.empty() ? "" : "; ") + theory_.remark;
    if (!note.empty()) link_.set_note(note);
    add_rates();
    add_queue();
    add_states();
    if (packets_ > 0 && theory_.stable) add_laws();
  }

 private:
  double total(LinkSum sum) const { return meter_->sums.total(window_, sum); }

  std::optional<Estimate> ratio(Terms terms, LinkSum weight, double factor = 1) const {
    if (meter_ == nullptr) return std::nullopt;
    std::vector<Ratio> series;
    for (size_t slice = window_.first; slice < window_.last; ++slice) {
      Ratio& ratio = series.emplace_back(Ratio{0, meter_->sums.at(slice, weight)});
      for (const auto& [sum, sign] : terms) ratio.sum += sign * meter_->sums.at(slice, sum);
    }
    return scaled(estimate_ratio(series), factor);
  }

  Claim claim(const std::string& what, Scale scale, std::optional<Estimate> measured,
              std::optional<double> predicted) const {
    // Each packet's times are rounded to the nanosecond.
    const double rounding = scale == Scale::kTime ? 2 * kNanosecond
                            : packets_ > 0        ? 2 * packets_ / total(LinkSum::kSpan)
                                                  : 0;
    return {.what = what,
            .whose = in_quotes(link_.name()),
            .scale = scale,
            .measured = measured,
            .predicted = predicted,
            .exact = theory_.doubt.empty(),
            .stable = theory_.stable,
            .packets = packets_,
            .tolerance = rounding};
  }

  void add(LinkField field, const Claim& claim) {
    evidence_.judge.add(claim, [&] { return (link_.*field)(); });
  }

  void add_rates() {
    using enum LinkSum;
    using result::Link;
    const auto add_rate = [&](LinkField field, Claim rate) {
      rate.exact = theory_.rates_exact;
      add(field, rate);
    };
    add_rate(&Link::mutable_utilization,
             claim("utilization", Scale::kShareOfTime, ratio({{kBusy, 1}}, kSpan), theory_.utilization));
    add_rate(&Link::mutable_throughput,
             claim("throughput", Scale::kRate, ratio({{kDepartures, 1}}, kSpan, 1 / kNanosecond),
                   plain(theory_.throughput)));
    add_rate(&Link::mutable_blocking,
             claim("blocking", Scale::kShareOfPackets, ratio({{kBlocked, 1}}, kArrivals), theory_.blocking));
    if (theory_.stable) return;
    const auto growth = ratio({{kArrivals, 1}, {kDepartures, -1}, {kBlocked, -1}}, kSpan, 1 / kNanosecond);
    add(&Link::mutable_growth, claim("growth", Scale::kRate, growth, plain(theory_.growth)));
  }

  void add_queue() {
    using enum LinkSum;
    using result::Link;
    add(&Link::mutable_wait,
        claim("mean wait", Scale::kTime, ratio({{kWait, 1}}, kDepartures, kNanosecond), plain(theory_.wait)));
    add(&Link::mutable_delay,
        claim("mean delay", Scale::kTime, ratio({{kWait, 1}, {kTransmission, 1}}, kDepartures, kNanosecond),
              plain(theory_.delay)));
    add(&Link::mutable_wait_probability, claim("share that waits", Scale::kShareOfPackets,
                                               ratio({{kWaited, 1}}, kDepartures), theory_.wait_probability));
    add(&Link::mutable_in_system,
        claim("number in the system", Scale::kNumber, ratio({{kInSystem, 1}}, kSpan), theory_.in_system));
    add(&Link::mutable_in_queue,
        claim("number in the queue", Scale::kNumber, ratio({{kInSystem, 1}, {kBusy, -1}}, kSpan), theory_.in_queue));
  }

  void add_states() {
    if (!theory_.stable) return;
    const size_t count = std::max(theory_.states.size(), meter_ != nullptr ? meter_->states_seen(window_) : 0);
    for (size_t n = 0; n < count; ++n) {
      const auto measured = meter_ != nullptr ? meter_->state_share(window_, n) : std::nullopt;
      const auto predicted = n < theory_.states.size() ? std::optional(theory_.states[n]) : std::nullopt;
      Claim state =
          claim(fmt::format("share of time with {} in the system", n), Scale::kShareOfTime, measured, predicted);
      state.packets *= std::min(1.0, 10 * predicted.value_or(0));
      evidence_.judge.add(state, [&] { return link_.add_states(); });
    }
  }

  // The two sides differ by the time that packets under way at the window's ends spent outside it.
  void add_laws() {
    const double span = total(LinkSum::kSpan);
    const auto fill = [&](result::Law& law, double area, double time_of_packets) {
      law.set_counted(area / span);
      law.set_derived(time_of_packets / span);
      const double at_the_ends = 20 * (1 + law.counted()) / packets_;
      law.set_holds(std::abs(area - time_of_packets) <= (0.001 + at_the_ends) * std::max(area, time_of_packets));
    };
    if (span == 0) return;
    fill(*link_.mutable_littles_law(), total(LinkSum::kInSystem),
         total(LinkSum::kWait) + total(LinkSum::kTransmission));
    fill(*link_.mutable_utilization_law(), total(LinkSum::kBusy), total(LinkSum::kTransmission));
  }

  const Evidence& evidence_;
  const LinkPrediction& theory_;
  result::Link& link_;
  const LinkMeter* meter_ = nullptr;
  Window window_;
  double packets_ = 0;
};

}  // namespace

void describe_link(const Evidence& evidence, size_t index, result::Link& link) {
  link.set_name(evidence.scenario.links[index].name);
  LinkFigures(evidence, index, link).describe();
}

}  // namespace linklab

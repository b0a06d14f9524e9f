#include "experiment/verdict/comparison.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/text/text.h"
#include "experiment/experiment.h"
#include "experiment/metrics/metrics.h"
#include "maths/special.h"
#include "stats/estimation/paired.h"

namespace linklab {
namespace {

enum class Merit { kDelay, kGoodput, kLoss };

SlicedRatio series_of(const Measurement& run, Merit merit) {
  const SliceSums<FlowSum>& sums = run.meters->total().sums;
  const Window window = merit == Merit::kDelay ? run.steady.settled : run.steady.loaded;
  SlicedRatio series;
  for (size_t i = window.first; i <= window.last; ++i) series.edges.push_back(run.meters->edge(i));
  for (size_t i = window.first; i < window.last; ++i) {
    const auto at = [&](FlowSum sum) { return sums.at(i, sum); };
    if (merit == Merit::kDelay) series.slices.push_back({at(FlowSum::kDelay) * kNanosecond, at(FlowSum::kDelivered)});
    if (merit == Merit::kGoodput) series.slices.push_back({at(FlowSum::kBits), at(FlowSum::kSpan) * kNanosecond});
    if (merit == Merit::kLoss)
      series.slices.push_back({at(FlowSum::kDropped), at(FlowSum::kDropped) + at(FlowSum::kDelivered)});
  }
  return series;
}

const result::Metric& metric_of(const result::Result& result, Merit merit) {
  if (merit == Merit::kDelay) return result.total().delay();
  return merit == Merit::kGoodput ? result.total().goodput() : result.total().loss();
}

// Otherwise the same arrivals would show different throughputs.
void share_warm_up(std::vector<Measurement>& runs) {
  Time longest{};
  for (const Measurement& run : runs) longest = std::max(longest, run.meters->edge(run.steady.loaded.first));
  for (Measurement& run : runs) {
    Window& window = run.steady.loaded;
    while (window.first < window.last / 2 && run.meters->edge(window.first) < longest)
      run.steady.settled.first = ++window.first;
  }
}

class Contest {
 public:
  Contest(const std::vector<Measurement>& runs, Merit merit, result::Runs& out)
      : runs_(runs), out_(out), merit_(merit) {
    for (size_t i = 0; i < runs.size(); ++i) {
      const auto& links = out.runs(static_cast<int>(i)).links();
      const bool stable = std::ranges::all_of(links, &result::Link::stable) &&
                          std::ranges::all_of(out.runs(static_cast<int>(i)).services(), &result::Service::stable);
      // Publishers keep what a dead service does not take, which is no better than losing it.
      const bool strands = !runs[i].meters->services().empty() && runs[i].meters->total().counts.piles_up();
      (stable && !strands && metric(i, merit_).has_measured() ? running_ : out_of_it_).push_back(i);
    }
    std::ranges::stable_sort(running_, {}, [&](size_t i) { return sign() * metric(i, merit_).measured(); });
  }

  void decide() {
    if (running_.empty()) {
      out_.set_message("There is no winner: none carries all of this traffic." + shelter());
      return;
    }
    for (const size_t other : running_) {
      if (other != best()) add_difference(other);
    }
    std::string message = running_.size() == 1 ? crown("it alone carries all of this traffic") : rank();
    if (!out_of_it_.empty() && running_.size() > 1)
      message += fmt::format(" {} could not carry this traffic.", names(out_of_it_));
    if (std::ranges::any_of(out_.runs(), [](const auto& run) { return run.verdict() == "distorted"; })) {
      out_.clear_winner();
      message += " But the host distorted a run, so check this with --clock virtual.";
    }
    out_.set_message(message);
  }

 private:
  size_t best() const { return running_.front(); }
  double sign() const { return merit_ == Merit::kGoodput ? -1 : 1; }
  const std::string& label(size_t run) const { return out_.runs(static_cast<int>(run)).label(); }
  const result::Metric& metric(size_t run, Merit merit) const {
    return metric_of(out_.runs(static_cast<int>(run)), merit);
  }

  std::string names(const std::vector<size_t>& runs) const {
    std::vector<std::string> labels;
    for (const size_t run : runs) labels.push_back(in_quotes(label(run)));
    return join_words(labels, "and");
  }

  std::optional<Estimate> less_best(size_t run, Merit merit) const {
    return estimate_difference(series_of(runs_[run], merit), series_of(runs_[best()], merit));
  }

  // 1 if the run's figure is clearly above the best run's, -1 if clearly below, and else 0.
  int side_of_best(size_t run, Merit merit) const {
    const std::optional<Estimate> gap = less_best(run, merit);
    if (!gap || !gap->has_interval()) return 0;
    const auto others = static_cast<double>(running_.size() - 1);
    double margin =
        student_critical(gap->degrees, 0.05 / others) * gap->standard_error + 1e-6 * metric(best(), merit).measured();
    // What the host adds differs from run to run.
    if (merit == Merit::kDelay)
      margin += std::abs((runs_[run].meters->mean_error() - runs_[best()].meters->mean_error()).value);
    // The error of a mean grows with the mean, so a figure many times another is judged by their ratio.
    const double own = metric(run, merit).measured();
    const double bests = metric(best(), merit).measured();
    const double distance = bests > 0 && own > 2 * bests ? own * std::log(own / bests) : std::abs(gap->value);
    if (distance <= margin) return 0;
    return gap->value > 0 ? 1 : -1;
  }

  // Losses that come in one outage leave a wide interval, but no doubt.
  bool loses_far_less(size_t run) const {
    const auto dropped = [&](size_t i) { return runs_[i].meters->total().counts.all_dropped(); };
    return dropped(best()) > 20 + 10 * dropped(run);
  }

  void add_difference(size_t run) {
    result::Difference& difference = *out_.add_differences();
    difference.set_run(label(run));
    difference.set_against(label(best()));
    const auto fill = [&](result::Metric& out, Merit merit) {
      if (const std::optional<Estimate> gap = less_best(run, merit)) {
        out.set_measured(gap->value);
        if (gap->low) out.set_low(*gap->low);
        if (gap->high) out.set_high(*gap->high);
      }
      const result::Metric& theirs = metric(run, merit);
      const result::Metric& bests = metric(best(), merit);
      if (!theirs.has_predicted() || !bests.has_predicted()) return;
      out.set_predicted(theirs.predicted() - bests.predicted());
      if (theirs.approximate() || bests.approximate()) out.set_approximate(true);
    };
    fill(*difference.mutable_delay(), Merit::kDelay);
    fill(*difference.mutable_goodput(), Merit::kGoodput);
    fill(*difference.mutable_loss(), Merit::kLoss);
  }

  // Where nothing is stable as a whole, it matters who is kept out of the trouble.
  std::string shelter() const {
    const auto is_safe = [](const result::Flow& flow) {
      return flow.delay().has_measured() && flow.delay().verdict() != "unstable";
    };
    for (const result::Flow& sender : out_.runs(0).senders()) {
      std::vector<size_t> safe_in;
      for (const size_t run : out_of_it_) {
        const auto& flows = out_.runs(static_cast<int>(run)).senders();
        const auto same = std::ranges::find(flows, sender.name(), &result::Flow::name);
        if (same != flows.end() && is_safe(*same)) safe_in.push_back(run);
      }
      if (safe_in.empty() || safe_in.size() == out_of_it_.size()) continue;
      return fmt::format(" But under {}, the sender {} is sheltered from the overload.", names(safe_in),
                         in_quotes(sender.name()));
    }
    return "";
  }

  std::string crown(const std::string& reason) {
    out_.set_winner(label(best()));
    return fmt::format("{} wins: {}.", in_quotes(label(best())), reason);
  }

  std::string rank() {
    const std::string what = merit_ == Merit::kDelay ? "mean delay" : "goodput";
    std::vector<size_t> level = {best()};
    std::vector<size_t> safer;
    for (size_t place = 1; place < running_.size(); ++place) {
      const size_t run = running_[place];
      if (side_of_best(run, merit_) * sign() <= 0) level.push_back(run);
      if (side_of_best(run, Merit::kLoss) < 0 || loses_far_less(run)) safer.push_back(run);
    }
    if (level.size() > 1)
      return fmt::format("There is no winner: the {} of {} is the same within chance.", what, names(level));
    if (!safer.empty()) {
      return fmt::format("There is no winner: {} has the best {}, but loses {} of the packets, and {} less.",
                         in_quotes(label(best())), what, format_percent(metric(best(), Merit::kLoss).measured()),
                         names(safer) + (safer.size() > 1 ? " lose" : " loses"));
    }
    const double own = metric(best(), merit_).measured();
    const double next = metric(running_[1], merit_).measured();
    const std::string lead = own < next / 10
                                 ? fmt::format("1/{} of", format_number(next / own))
                                 : format_percent(std::abs(own - next) / next) + (own < next ? " below" : " above");
    return crown(fmt::format("its {} is {} that of the next best, {}", what, lead, in_quotes(label(running_[1])))) +
           exceptions();
  }

  // What is best for all packets together need not be best for each sender.
  std::string exceptions() const {
    for (const size_t run : running_) {
      std::vector<std::string> better_off;
      const auto& in_best = out_.runs(static_cast<int>(best())).senders();
      for (const result::Flow& flow : out_.runs(static_cast<int>(run)).senders()) {
        const auto same = std::ranges::find(in_best, flow.name(), &result::Flow::name);
        if (same != in_best.end() && flow.delay().has_high() && flow.delay().high() < same->delay().low())
          better_off.push_back(in_quotes(flow.name()));
      }
      if (better_off.empty() || merit_ != Merit::kDelay) continue;
      constexpr size_t kMaxNamed = 4;
      return fmt::format(
          " But {} is better for {}.", in_quotes(label(run)),
          better_off.size() > kMaxNamed ? format_count(better_off.size(), "sender") : join_words(better_off, "and"));
    }
    return "";
  }

  const std::vector<Measurement>& runs_;
  result::Runs& out_;
  Merit merit_;
  // Best first.
  std::vector<size_t> running_;
  std::vector<size_t> out_of_it_;
};

}  // namespace

std::string settings_json(const std::vector<Setting>& settings) {
  YamlNode map{.kind = YamlNode::Kind::kMap};
  for (const Setting& setting : settings) map.children.push_back({YamlNode::Kind::kValue, setting.path, setting.value});
  return to_json(map);
}

result::Runs compare_runs(const std::vector<Contender>& contenders, std::vector<Measurement> runs) {
  share_warm_up(runs);
  result::Runs out;
  out.set_format(kResultFormat);
  for (size_t i = 0; i < runs.size(); ++i) {
    result::Result& result = *out.add_runs() = make_result(contenders[i].scenario, &runs[i]);
    result.set_label(contenders[i].label);
    result.set_settings(settings_json(contenders[i].settings));
    result.set_replication(0);
  }
  const bool saturated = std::ranges::any_of(contenders.front().scenario.senders, [](const SenderSpec& sender) {
    return sender.arrivals.kind == Arrivals::Kind::kSaturated;
  });
  out.set_merit(saturated ? "goodput" : "delay");
  const bool interrupted = runs.size() < contenders.size() || runs.back().ending == Ending::kInterrupted;
  out.set_complete(!interrupted && std::ranges::all_of(out.runs(), &result::Result::complete));
  if (interrupted) {
    out.set_message("The comparison was interrupted, so there is no winner.");
  } else {
    Contest(runs, saturated ? Merit::kGoodput : Merit::kDelay, out).decide();
  }
  return out;
}

}  // namespace linklab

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

enum class Criterion { kDelay, kGoodput, kLoss, kCompletion };

bool is_time(Criterion criterion) { return criterion == Criterion::kDelay || criterion == Criterion::kCompletion; }

SlicedRatio series_of(const Measurement& run, Criterion criterion) {
  const SliceSums<FlowSum>& sums = run.meters->total().sums;
  const Window window = is_time(criterion) ? run.steady.settled : run.steady.loaded;
  SlicedRatio series;
  for (size_t i = window.first; i <= window.last; ++i) series.edges.push_back(run.meters->edge(i));
  for (size_t i = window.first; i < window.last; ++i) {
    const auto at = [&](FlowSum sum) { return sums.at(i, sum); };
    if (criterion == Criterion::kDelay)
      series.slices.push_back({at(FlowSum::kDelay) * kNanosecond, at(FlowSum::kDelivered)});
    if (criterion == Criterion::kCompletion)
      series.slices.push_back({at(FlowSum::kCompletion) * kNanosecond, at(FlowSum::kCompleted)});
    if (criterion == Criterion::kGoodput)
      series.slices.push_back({at(FlowSum::kBits), at(FlowSum::kSpan) * kNanosecond});
    if (criterion == Criterion::kLoss)
      series.slices.push_back({at(FlowSum::kDropped), at(FlowSum::kDropped) + at(FlowSum::kDelivered)});
  }
  return series;
}

const result::Metric& metric_of(const result::Result& result, Criterion criterion) {
  if (criterion == Criterion::kDelay) return result.total().delay();
  if (criterion == Criterion::kCompletion) return result.total().completion();
  return criterion == Criterion::kGoodput ? result.total().goodput() : result.total().loss();
}

// Gives all runs the longest warm-up. Otherwise the same arrivals would show different throughputs.
void share_warm_up(std::vector<Measurement>& runs) {
  Time longest{};
  for (const Measurement& run : runs) longest = std::max(longest, run.meters->edge(run.steady.loaded.first));
  for (Measurement& run : runs) {
    Window& window = run.steady.loaded;
    while (window.first < window.last / 2 && run.meters->edge(window.first) < longest)
      run.steady.settled.first = ++window.first;
  }
}

// Messages that wait at a publisher for a dead service are no better than lost ones. This counts those in flight at the
// end, if they are over 1% of all and more than the usual delay explains. Otherwise it returns zero.
uint64_t count_stranded(const Measurement& run, const result::Flow& total) {
  constexpr double kMinStranded = 20;
  if (run.meters->services().empty()) return 0;
  const double under_way = total.throughput().measured() * total.delay_p50().measured();
  const double allowed = std::max({kMinStranded, static_cast<double>(total.sent()) / 100, 3 * under_way});
  const bool are_many =
      static_cast<double>(total.in_flight()) > allowed || find_backlog_growth(*run.meters, run.steady);
  return are_many ? total.in_flight() : 0;
}

class Ranking {
 public:
  Ranking(const std::vector<Measurement>& runs, Criterion criterion, bool is_one_trial, result::Runs& out)
      : runs_(runs), out_(out), criterion_(criterion), is_one_trial_(is_one_trial) {
    for (size_t i = 0; i < runs.size(); ++i) {
      const auto& links = out.runs(static_cast<int>(i)).links();
      const bool stable = std::ranges::all_of(links, &result::Link::stable) &&
                          std::ranges::all_of(out.runs(static_cast<int>(i)).services(), &result::Service::stable);
      const bool leaves_undelivered = out.runs(static_cast<int>(i)).has_stranded();
      (stable && !leaves_undelivered && metric(i, criterion_).has_measured() ? ranked_ : overloaded_).push_back(i);
    }
    std::ranges::stable_sort(ranked_, {}, [&](size_t i) { return sign() * metric(i, criterion_).measured(); });
  }

  void decide() {
    if (ranked_.empty()) {
      out_.set_message("There is no winner: none carries all of this traffic." + describe_isolation());
      return;
    }
    for (const size_t other : ranked_) {
      if (other != best()) add_difference(other);
    }
    std::string message = ranked_.size() == 1 ? declare_winner("it alone carries all of this traffic") : rank();
    if (!overloaded_.empty() && ranked_.size() > 1)
      message += fmt::format(" {} could not carry this traffic.", names(overloaded_));
    if (out_.has_winner() && ranked_.size() > 1) message += describe_unreliable();
    if (out_.has_winner() && is_one_trial_)
      message += " This is one trial. If the scenario is random, `sweep --replications` gives intervals.";
    if (std::ranges::any_of(out_.runs(), [](const auto& run) { return run.verdict() == "distorted"; })) {
      out_.clear_winner();
      message += " But the host distorted a run, so check this with --clock virtual.";
    }
    out_.set_message(message);
  }

 private:
  size_t best() const { return ranked_.front(); }
  double sign() const { return criterion_ == Criterion::kGoodput ? -1 : 1; }
  const std::string& label(size_t run) const { return out_.runs(static_cast<int>(run)).label(); }
  const result::Metric& metric(size_t run, Criterion criterion) const {
    return metric_of(out_.runs(static_cast<int>(run)), criterion);
  }

  std::string names(const std::vector<size_t>& runs) const {
    std::vector<std::string> labels;
    for (const size_t run : runs) labels.push_back(in_quotes(label(run)));
    return join_words(labels, "and");
  }

  // Runs that end when their few messages are delivered have no steady state, so their difference has no interval.
  std::optional<Estimate> difference_from_best(size_t run, Criterion criterion) const {
    if (is_one_trial_) return Estimate{metric(run, criterion).measured() - metric(best(), criterion).measured()};
    return estimate_difference(series_of(runs_[run], criterion), series_of(runs_[best()], criterion));
  }

  // Returns 1 if the run's metric is significantly above the best run's, -1 if it is significantly below, and 0
  // otherwise. The 5% level is shared among the other runs (Bonferroni).
  int compare_with_best(size_t run, Criterion criterion) const {
    const std::optional<Estimate> gap = difference_from_best(run, criterion);
    if (is_one_trial_ && std::abs(gap->value) > 1e-6 * metric(best(), criterion).measured())
      return gap->value > 0 ? 1 : -1;
    if (!gap || !gap->has_interval()) return 0;
    const auto others = static_cast<double>(ranked_.size() - 1);
    double margin = student_critical(gap->degrees, 0.05 / others) * gap->standard_error +
                    1e-6 * metric(best(), criterion).measured();
    // The emulation error differs from run to run.
    if (is_time(criterion))
      margin += std::abs((runs_[run].meters->mean_error() - runs_[best()].meters->mean_error()).value);
    // The standard error grows with the mean, so a metric that is many times another is compared by their ratio.
    const double own = metric(run, criterion).measured();
    const double of_best = metric(best(), criterion).measured();
    const double distance = of_best > 0 && own > 2 * of_best ? own * std::log(own / of_best) : std::abs(gap->value);
    if (distance <= margin) return 0;
    return gap->value > 0 ? 1 : -1;
  }

  // Losses from a single outage have a wide interval, even when the difference is obvious.
  bool loses_far_less(size_t run) const {
    const auto dropped = [&](size_t i) { return runs_[i].meters->total().counts.all_dropped(); };
    return dropped(best()) > 20 + 10 * dropped(run);
  }

  void add_difference(size_t run) {
    result::Difference& difference = *out_.add_differences();
    difference.set_run(label(run));
    difference.set_against(label(best()));
    const auto fill = [&](result::Metric& out, Criterion criterion) {
      if (const std::optional<Estimate> gap = difference_from_best(run, criterion)) {
        out.set_measured(gap->value);
        if (gap->low) out.set_low(*gap->low);
        if (gap->high) out.set_high(*gap->high);
      }
      const result::Metric& theirs = metric(run, criterion);
      const result::Metric& of_best = metric(best(), criterion);
      if (!theirs.has_predicted() || !of_best.has_predicted()) return;
      // Two formulas for the same value differ in their last digits.
      const double gap = theirs.predicted() - of_best.predicted();
      out.set_predicted(std::abs(gap) <= 1e-9 * std::abs(of_best.predicted()) ? 0 : gap);
      if (theirs.approximate() || of_best.approximate()) out.set_approximate(true);
    };
    fill(*difference.mutable_delay(), Criterion::kDelay);
    fill(*difference.mutable_goodput(), Criterion::kGoodput);
    fill(*difference.mutable_loss(), Criterion::kLoss);
    if (criterion_ == Criterion::kCompletion) fill(*difference.mutable_completion(), Criterion::kCompletion);
  }

  // When every run is overloaded, this says which of them isolate a sender from the overload.
  std::string describe_isolation() const {
    const auto is_safe = [](const result::Flow& flow) {
      return flow.delay().has_measured() && flow.delay().verdict() != "unstable";
    };
    for (const result::Flow& sender : out_.runs(0).senders()) {
      std::vector<size_t> safe_in;
      for (const size_t run : overloaded_) {
        const auto& flows = out_.runs(static_cast<int>(run)).senders();
        const auto same = std::ranges::find(flows, sender.name(), &result::Flow::name);
        if (same != flows.end() && is_safe(*same)) safe_in.push_back(run);
      }
      if (safe_in.empty() || safe_in.size() == overloaded_.size()) continue;
      return fmt::format(" But under {}, the sender {} is sheltered from the overload.", names(safe_in),
                         in_quotes(sender.name()));
    }
    return "";
  }

  std::string describe_unreliable() const {
    for (const size_t run : {best(), ranked_[1]}) {
      const std::string& reason = out_.runs(static_cast<int>(run)).unreliable_reason();
      if (metric(run, criterion_).unreliable() && !reason.empty())
        return fmt::format(" A longer run would be safer, since under {} {}.", in_quotes(label(run)), reason);
    }
    return "";
  }

  std::string declare_winner(const std::string& reason) {
    out_.set_winner(label(best()));
    return fmt::format("{} wins: {}.", in_quotes(label(best())), reason);
  }

  std::string rank() {
    const std::string what = criterion_ == Criterion::kDelay ? "mean delay"
                             : is_time(criterion_)           ? "mean completion time"
                                                             : "goodput";
    std::vector<size_t> level = {best()};
    std::vector<size_t> safer;
    for (size_t place = 1; place < ranked_.size(); ++place) {
      const size_t run = ranked_[place];
      if (compare_with_best(run, criterion_) * sign() <= 0) level.push_back(run);
      if (compare_with_best(run, Criterion::kLoss) < 0 || loses_far_less(run)) safer.push_back(run);
    }
    if (level.size() > 1)
      return fmt::format("There is no winner: the {} of {} is the same within chance.", what, names(level)) +
             (criterion_ == Criterion::kDelay ? "" : exceptions());
    if (!safer.empty()) {
      return fmt::format("There is no winner: {} has the best {}, but loses {} of the packets, and {} less.",
                         in_quotes(label(best())), what, format_percent(metric(best(), Criterion::kLoss).measured()),
                         names(safer) + (safer.size() > 1 ? " lose" : " loses"));
    }
    const double own = metric(best(), criterion_).measured();
    const double next = metric(ranked_[1], criterion_).measured();
    const std::string lead = own < next / 10
                                 ? fmt::format("1/{} of", format_number(next / own))
                                 : format_percent(std::abs(own - next) / next) + (own < next ? " below" : " above");
    return declare_winner(
               fmt::format("its {} is {} that of the next best, {}", what, lead, in_quotes(label(ranked_[1])))) +
           exceptions();
  }

  // What is best for all packets together need not be best for each sender.
  std::string exceptions() const {
    for (const size_t run : ranked_) {
      std::vector<std::string> better_off;
      const auto& in_best = out_.runs(static_cast<int>(best())).senders();
      for (const result::Flow& flow : out_.runs(static_cast<int>(run)).senders()) {
        const auto same = std::ranges::find(in_best, flow.name(), &result::Flow::name);
        if (same != in_best.end() && flow.delay().has_high() && flow.delay().high() < same->delay().low())
          better_off.push_back(in_quotes(flow.name()));
      }
      if (better_off.empty()) continue;
      constexpr size_t kMaxNamed = 4;
      return fmt::format(
          " But {} {} for {}.", in_quotes(label(run)),
          criterion_ == Criterion::kDelay ? "is better" : "has a lower delay",
          better_off.size() > kMaxNamed ? format_count(better_off.size(), "sender") : join_words(better_off, "and"));
    }
    return "";
  }

  const std::vector<Measurement>& runs_;
  result::Runs& out_;
  Criterion criterion_;
  bool is_one_trial_;
  // The runs that carried their traffic, best first, and those that did not.
  std::vector<size_t> ranked_;
  std::vector<size_t> overloaded_;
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
    if (const uint64_t stranded = count_stranded(runs[i], result.total())) result.set_stranded(stranded);
  }
  const bool saturated = std::ranges::any_of(contenders.front().scenario.senders, [](const SenderSpec& sender) {
    return sender.arrivals.kind == Arrivals::Kind::kSaturated;
  });
  const bool has_messages = std::ranges::any_of(contenders.front().scenario.senders,
                                                [](const SenderSpec& sender) { return sender.message.has_value(); });
  const Criterion criterion = has_messages ? Criterion::kCompletion
                              : saturated  ? Criterion::kGoodput
                                           : Criterion::kDelay;
  out.set_merit(has_messages ? "completion" : saturated ? "goodput" : "delay");
  const bool interrupted = runs.size() < contenders.size() || runs.back().ending == Ending::kInterrupted;
  out.set_complete(!interrupted && std::ranges::all_of(out.runs(), &result::Result::complete));
  if (interrupted) {
    out.set_message("The comparison was interrupted, so there is no winner.");
  } else {
    Ranking(runs, criterion, contenders.front().scenario.has_finite_traffic(), out).decide();
  }
  return out;
}

}  // namespace linklab

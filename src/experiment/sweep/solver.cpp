#include "experiment/sweep/solver.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/text/text.h"
#include "experiment/experiment.h"
#include "maths/bisection.h"

namespace linklab {
namespace {

using google::protobuf::Message;

struct Goal {
  std::string node;
  std::string metric;
  bool at_most = true;
  double value = 0;
};

Dimension dimension_of_metric(const std::string& name) {
  const auto is_one_of = [&](std::initializer_list<const char*> starts) {
    return std::ranges::any_of(starts, [&](const char* start) { return name.starts_with(start); });
  };
  if (name == "wait_probability") return Dimension::kProbability;
  if (is_one_of({"delay", "completion", "rtt", "wait", "model_delay", "queueing", "transmission", "pro"}))
    return Dimension::kTime;
  if (name == "throughput") return Dimension::kRate;
  return name == "goodput" ? Dimension::kBandwidth : Dimension::kProbability;
}

Goal parse_goal(const std::string& text) {
  const SourceLocation location{"--for " + printable(text)};
  const size_t sign = text.find_last_of("<>");
  const size_t dot = text.rfind('.', sign);
  if (sign == std::string::npos || dot == std::string::npos) {
    throw InputError(location, "this is not of the form NODE.METRIC<=VALUE",
                     "Write, in quotes, 'total.delay_p99<=20ms' or 'queue.blocking<=1%'.");
  }
  Goal goal{std::string(trim(text.substr(0, dot))), lower_case(trim(text.substr(dot + 1, sign - dot - 1))),
            text[sign] == '<'};
  goal.value = parse_quantity(text.substr(sign + (text[sign + 1] == '=' ? 2 : 1)), dimension_of_metric(goal.metric),
                              location, "the target");
  return goal;
}

const result::Metric& find_metric(const result::Result& result, const Goal& goal) {
  std::vector<std::string> names = {"total"};
  const Message* node = goal.node == "total" ? &result.total() : nullptr;
  const auto look_through = [&](const auto& nodes) {
    for (const auto& candidate : nodes) {
      if (names.emplace_back(candidate.name()) == goal.node) node = &candidate;
    }
  };
  look_through(result.senders());
  look_through(result.links());
  if (node == nullptr)
    throw InputError({"--for"}, "no sender or link is named " + in_quotes(goal.node), suggest(goal.node, names));
  names.clear();
  for (int i = 0; i < node->GetDescriptor()->field_count(); ++i) {
    const auto* field = node->GetDescriptor()->field(i);
    if (field->message_type() != result::Metric::descriptor() || field->is_repeated()) continue;
    if (names.emplace_back(field->name()) == goal.metric)
      return static_cast<const result::Metric&>(node->GetReflection()->GetMessage(*node, field));
  }
  throw InputError({"--for"}, in_quotes(goal.node) + " has no metric " + in_quotes(goal.metric),
                   goal.metric.starts_with("delay_p")
                       ? "Percentiles belong to senders: write total." + goal.metric + "."
                       : suggest(goal.metric, names));
}

// The nearest number with that many significant digits, moved by some steps of its last digit.
double rounded(double value, int digits, int steps) {
  const double step = std::pow(10, std::floor(std::log10(value)) + 1 - digits);
  return std::stod(fmt::format("{:.{}g}", (std::round(value / step) + steps) * step, digits));
}

class Search {
 public:
  Search(const ScenarioSource& source, std::vector<Setting> settings, const std::string& path, const std::string& goal)
      : source_(source), settings_(std::move(settings)), goal_(parse_goal(goal)) {
    settings_.push_back({path, "", {"--solve " + printable(path)}});
    const std::string key = lower_case(split(path, '.').back());
    is_integer_ = key == "servers" || key == "capacity" || key == "buffer" || key == "count" || key == "stations";
    if (key == "bandwidth") dimension_ = Dimension::kBandwidth;
    if (key == "poisson" || key == "rate") dimension_ = Dimension::kRate;
    if (is_integer_ || key == "load") dimension_ = Dimension::kNumber;
    if (dimension_) return;
    throw InputError(settings_.back().location, "it cannot solve for " + in_quotes(key),
                     "Solve for load, a link's servers, bandwidth, capacity, buffer or stations, or a sender's count "
                     "or arrivals.poisson.");
  }

  // Steps geometrically through the key's range until the goal changes between met and missed, and then bisects.
  std::optional<double> run() {
    std::optional<double> meets;
    std::optional<double> misses;
    for (double value = is_integer_ ? 0 : 1e-6; value < 2e15 && !(meets && misses); value = next_try(value)) {
      if (const std::optional<bool> answer = is_met(value)) (*answer ? meets : misses) = value;
      if (is_integer_ && value >= 1e6) break;
    }
    if (!meets && !misses) throw InputError(*load_error_);
    if (!meets && !is_integer_ && last_known_ > 0) {
      misses = last_known_;
      meets = search_near_instability();
    }
    // If every value meets the goal, the smallest is the answer.
    if (!meets || !misses) return min_met_;
    return refine(*meets, *misses);
  }

  std::string text_of(double value) const { return quantity_text(value, *dimension_); }

  result::Result predict_at(double value) {
    settings_.back().value = text_of(value);
    return predict_scenario(load_scenario(source_, settings_));
  }

  bool is_approximate(const result::Result& result) const { return find_metric(result, goal_).approximate(); }

 private:
  // Returns the value nearest to `misses` that still meets the goal.
  double refine(double meets, double misses) {
    const bool low_meets = meets < misses;
    const auto allowed = [&](double value) { return is_integer_ ? std::floor(value) : value; };
    const auto meeting_end = [&](Bracket range) { return allowed(low_meets ? range.low : range.high); };
    const auto is_below = [&](double value) { return is_met(allowed(value)).value_or(false) == low_meets; };
    const auto is_narrow = [&](Bracket range) {
      return allowed(range.high) - allowed(range.low) <= (is_integer_ ? 1 : 1e-10 * meeting_end(range));
    };
    const Bracket found = bisect(is_below, {std::min(meets, misses), std::max(meets, misses)}, is_narrow);
    check_is_known_beyond(allowed(low_meets ? found.high : found.low), meeting_end(found));
    return is_integer_ ? meeting_end(found) : with_few_digits(meeting_end(found), low_meets);
  }

  // The search may have stopped where theory stops, which says nothing about the goal.
  void check_is_known_beyond(double beyond, double found) {
    if (!is_met(beyond).has_value()) return;
    const result::Result result = predict_at(beyond);
    if (find_metric(result, goal_).has_predicted() || result.verdict() == "unstable") return;
    throw InputError(
        settings_.back().location,
        fmt::format("the goal is met at {}, but theory has no prediction beyond that, so it cannot find the limit",
                    text_of(is_integer_ ? found : rounded(found, 3, 0))),
        "Measure it instead: `linklab sweep` runs the scenario for a range of values.");
  }

  // Rounds to seven significant digits, towards the side that meets the goal. More are kept only if those miss it.
  double with_few_digits(double value, bool low_meets) {
    for (int digits = 7; digits < 12; ++digits) {
      for (const int steps : {0, low_meets ? -1 : 1}) {
        if (is_met(rounded(value, digits, steps)).value_or(false)) return rounded(value, digits, steps);
      }
    }
    return value;
  }

  // A goal such as a high throughput may be met only just before the queue turns unstable and the metric loses its
  // prediction.
  std::optional<double> search_near_instability() {
    std::optional<double> found;
    const auto has_prediction = [&](double value) {
      if (is_met(value).value_or(false)) found = value;
      return last_known_ == value;
    };
    bisect(has_prediction, {last_known_, next_try(last_known_)},
           [&](Bracket range) { return found || range.high - range.low <= 1e-10 * range.high; });
    return found;
  }

  double next_try(double value) const {
    return is_integer_ ? std::min(std::max(value + 1, std::floor(value * 1.5)), 1e6) : value * 4;
  }

  // Returns nothing if the scenario is invalid with that value.
  std::optional<bool> is_met(double value) {
    result::Result result;
    try {
      result = predict_at(value);
    } catch (const InputError& error) {
      load_error_.emplace(error);
      return std::nullopt;
    }
    const result::Metric& metric = find_metric(result, goal_);
    // A value that meets the goal exactly must not miss it by a rounding error.
    const double excess = (metric.predicted() - goal_.value) * (goal_.at_most ? 1 : -1);
    const bool met = metric.has_predicted() && excess <= 1e-13 * goal_.value;
    if (metric.has_predicted()) last_known_ = value;
    if (met && !min_met_) min_met_ = value;
    return met;
  }

  const ScenarioSource& source_;
  std::vector<Setting> settings_;
  Goal goal_;
  bool is_integer_ = false;
  std::optional<Dimension> dimension_;
  std::optional<double> min_met_;
  double last_known_ = 0;
  std::optional<InputError> load_error_;
};

}  // namespace

result::Result solve_for(const ScenarioSource& source, const std::vector<Setting>& settings, const std::string& path,
                         const std::string& goal) {
  Search search(source, settings, path, goal);
  const std::optional<double> value = search.run();
  if (!value) {
    throw InputError(
        {"--for " + printable(goal)},
        "no value of " + printable(path) + " meets this, or theory does not predict that metric here",
        path.ends_with("servers")
            ? "If the link has a 'capacity', that caps its servers: --set LINK.buffer=0 gives it no waiting room "
              "instead. Or loosen the target."
            : "`predict` without --solve shows what is known; loosen the target, or solve for another key.");
  }
  result::Result result = search.predict_at(*value);
  result::Solution& solution = *result.mutable_solution();
  solution.set_path(path);
  solution.set_value(search.text_of(*value));
  solution.set_number(*value);
  solution.set_goal(goal);
  solution.set_exact(!search.is_approximate(result));
  return result;
}

}  // namespace linklab

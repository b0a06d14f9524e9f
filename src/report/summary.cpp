#include "report/summary.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.h"
#include "report/figure_text.h"
#include "report/table.h"

namespace linklab {
namespace {

using result::Figure;

constexpr size_t kMostListed = 8;

bool is_nonzero(const Figure& figure) { return figure.measured() > 0 || figure.predicted() > 0; }

// One figure a row: measured, theory and verdict.
class FigureTable {
 public:
  explicit FigureTable(bool has_run) {
    table_.add({"", has_run ? "measured" : "", has_run ? "± 95%" : "", "theory", "", has_run ? "verdict" : ""});
  }

  void add(const std::string& label, const Figure& figure, Measure measure) {
    if (!figure.has_measured() && !figure.has_predicted()) return;
    const FigureText text = show_figure(figure, measure);
    const std::string spread = text.measured.empty() ? "" : std::string(trim(text.spread + " " + text.unit));
    table_.add({label, text.measured, spread, text.predicted, text.predicted.empty() ? "" : text.unit,
                verdict_words(figure.verdict())});
  }
  void add_if_nonzero(const std::string& label, const Figure& figure, Measure measure) {
    if (is_nonzero(figure)) add(label, figure, measure);
  }
  void add_text(const std::string& text) {
    std::string lines = wrap(text, 4);
    lines.pop_back();
    table_.add_line(lines);
  }
  std::string text() const { return table_.text(); }

 private:
  Table table_{"lrLrLl"};
};

std::string heading(const result::Result& result) {
  if (!result.has_clock()) return wrap(printable(result.name()) + ": theory alone");
  const result::Flow& total = result.total();
  std::string counts =
      fmt::format("{} sent, {} delivered", format_count(total.sent(), "packet"), format_count(total.delivered()));
  if (total.in_flight() > 0) counts += fmt::format(", {} in flight", format_count(total.in_flight()));
  const auto& reasons = *result::Dropped::descriptor();
  for (int i = 0; i < reasons.field_count(); ++i) {
    const uint64_t dropped = result::Dropped::GetReflection()->GetUInt64(total.dropped(), reasons.field(i));
    if (dropped > 0) counts += fmt::format(", {} dropped ({})", format_count(dropped), reasons.field(i)->name());
  }
  if (total.retransmissions() > 0) counts += "; " + format_count(total.retransmissions(), "retransmission");
  if (total.duplicates() > 0) counts += "; " + format_count(total.duplicates(), "duplicate");
  const std::string warm_up =
      result.warmup() > 0 ? fmt::format(", of which {} warm-up", format_time(Seconds(result.warmup()))) : "";
  return wrap(fmt::format("{}: {} on the {} clock{}, seed {}", printable(result.name()),
                          format_time(Seconds(result.elapsed())), result.clock(), warm_up, result.seed())) +
         wrap(counts);
}

void add_flow(FigureTable& table, const result::Flow& flow) {
  table.add("Mean delay", flow.delay(), Measure::kTime);
  table.add_if_nonzero("  processing", flow.processing(), Measure::kTime);
  table.add_if_nonzero("  queueing", flow.queueing(), Measure::kTime);
  table.add_if_nonzero("  transmission", flow.transmission(), Measure::kTime);
  table.add_if_nonzero("  propagation", flow.propagation(), Measure::kTime);
  table.add("Median delay", flow.delay_p50(), Measure::kTime);
  table.add("99th percentile", flow.delay_p99(), Measure::kTime);
  table.add("Throughput", flow.throughput(), Measure::kRate);
  table.add_if_nonzero("Loss", flow.loss(), Measure::kPercent);
  if (flow.retransmissions() > 0 || flow.has_corrupted() || !flow.delay().has_predicted())
    table.add("Goodput", flow.goodput(), Measure::kBandwidth);
  if (!is_nonzero(flow.corrupted())) return;
  table.add("Frames damaged", flow.corrupted(), Measure::kPercent);
  table.add_if_nonzero("  corrected", flow.corrected(), Measure::kPercent);
  table.add("  undetected", flow.undetected(), Measure::kPercent);
}

void add_law(FigureTable& table, const std::string& name, const result::Law& law, const std::string& product) {
  if (!law.has_holds()) return;
  const int decimals = decimals_for(law.counted(), 4);
  table.add_text(fmt::format("  {} {}: {} counted, {} = {}", name, law.holds() ? "holds" : "FAILS",
                             format_fixed(law.counted(), decimals), format_fixed(law.derived(), decimals), product));
}

// Configured beside measured.
void add_faults(FigureTable& table, const result::Link& link, const std::string& prefix) {
  table.add(prefix + "loses", link.loss(), Measure::kPercent);
  table.add(prefix + "loses in a row", link.burst_length(), Measure::kNumber);
  table.add(prefix + "bit error rate", link.bit_error_rate(), Measure::kNumber);
  table.add(prefix + "duplicates", link.duplicate(), Measure::kPercent);
}

void add_link(FigureTable& table, const result::Link& link) {
  table.add_text(fmt::format("Link {}: {}{}", in_quotes(link.name()), link.model(),
                             link.has_note() && link.stable() ? "; " + link.note() : ""));
  table.add_if_nonzero("  utilization", link.utilization(), Measure::kPercent);
  table.add_if_nonzero("  packets in system", link.in_system(), Measure::kNumber);
  if (!link.has_slot()) {
    table.add_if_nonzero("  as arrivals see it", link.seen_on_arrival(), Measure::kNumber);
    table.add_if_nonzero("  share that waits", link.wait_probability(), Measure::kPercent);
    table.add_if_nonzero("  their mean wait", link.wait_if_waiting(), Measure::kTime);
  }
  table.add_if_nonzero("  blocking", link.blocking(), Measure::kPercent);
  const std::string per = link.model().starts_with("slotted") || link.model() == "tree" ? "slot" : "packet time";
  table.add("  attempts a " + per, link.attempts(), Measure::kNumber);
  table.add("  successes a " + per, link.successes(), Measure::kNumber);
  table.add_if_nonzero("  stations backlogged", link.backlog(), Measure::kNumber);
  if (link.equilibria_size() == 1)
    table.add_text("  The drift has one equilibrium, at a backlog of " + format_number(link.equilibria(0).backlog()));
  table.add("  growth of the queue", link.growth(), Measure::kRate);
  add_faults(table, link, "  ");
  if (!is_nonzero(link.in_system())) return;
  add_law(table, "Little's law", link.littles_law(), link.has_attempts() ? "entry rate × stay" : "throughput × delay");
  add_law(table, "Utilization law", link.utilization_law(), "throughput × transmission");
}

double load_of(const result::Link& link) { return link.offered_load(); }

// A long list keeps those that rank highest, in their own order.
template <class Node, class Rank>
std::vector<const Node*> most_telling(const google::protobuf::RepeatedPtrField<Node>& nodes, Rank rank) {
  std::vector<const Node*> kept;
  for (const Node& node : nodes) kept.push_back(&node);
  if (kept.size() <= kMostListed) return kept;
  std::ranges::stable_sort(kept, std::greater<>(), [&](const Node* node) { return rank(*node); });
  kept.resize(kMostListed);
  return kept;
}

std::string left_out(int count, const std::string& which) {
  return count > static_cast<int>(kMostListed)
             ? fmt::format("These are the {} of {}; --json has all.\n", which, format_count(count))
             : "";
}

std::string measured_or_predicted(const Figure& figure, Measure measure) {
  const FigureText text = show_figure(figure, measure);
  return figure.has_measured() ? text.measured_with_unit() : text.predicted_with_unit();
}

// A row that ends with a node's mean delay, theory and verdict.
void add_node_row(Table& table, std::vector<std::string> cells, const Figure& delay) {
  const FigureText text = show_figure(delay, Measure::kTime);
  cells.insert(cells.end(), {text.measured_with_unit(), text.predicted_with_unit(), verdict_words(delay.verdict())});
  table.add(cells);
}

std::string list_senders(const result::Result& result) {
  if (result.senders_size() < 2) return "";
  const bool has_run = result.has_clock();
  const bool loses = is_nonzero(result.total().loss());
  Table table("lrrrrl");
  table.add({"Sender", "throughput", loses ? "loss" : "", has_run ? "mean delay" : "",
             has_run ? "theory" : "mean delay", has_run ? "verdict" : ""});
  const auto delay = [](const result::Flow& flow) {
    return std::max(flow.delay().measured(), flow.delay().predicted());
  };
  for (const result::Flow* flow : most_telling(result.senders(), delay)) {
    const double loss = has_run ? flow->loss().measured() : flow->loss().predicted();
    add_node_row(table,
                 {printable(flow->name()), measured_or_predicted(flow->throughput(), Measure::kRate),
                  loses ? format_percent(loss) : ""},
                 flow->delay());
  }
  return "\n" + table.text() + left_out(result.senders_size(), "slowest");
}

std::string list_links(const result::Result& result) {
  if (result.links_size() < 2) return "";
  const bool has_run = result.has_clock();
  Table table("llrrrl");
  table.add({"Link", "model", "busy", has_run ? "mean delay" : "", has_run ? "theory" : "mean delay",
             has_run ? "verdict" : ""});
  for (const result::Link* link : most_telling(result.links(), load_of)) {
    const Figure& busy = link->utilization();
    const std::string share = fmt::format("{:.1f}%", 100 * (has_run ? busy.measured() : busy.predicted()));
    add_node_row(table,
                 {printable(link->name()), link->model(),
                  link->has_utilization() ? share
                  : link->stable()        ? "-"
                                          : "overloaded"},
                 link->delay());
  }
  std::string laws;
  for (const result::Link& link : result.links()) {
    if (!link.has_littles_law()) continue;
    if (laws.empty()) laws = "Little's law and the utilization law hold at every stable link.\n";
    if (!link.littles_law().holds() || (link.has_utilization_law() && !link.utilization_law().holds())) {
      laws = "Little's law or the utilization law FAILS at " + in_quotes(link.name()) + ".\n";
    }
  }
  return "\n" + table.text() + left_out(result.links_size(), "busiest") +
         (result.has_bottleneck() ? wrap("The bottleneck is " + in_quotes(result.bottleneck()) + ".") : "") + laws;
}

std::string describe_fidelity(const result::Result& result) {
  if (result.clock() != "real") return "";
  const result::Fidelity& fidelity = result.fidelity();
  std::string text = "Emulation error:";
  if (result.total().delivered() > 0) {
    const double model = result.total().model_delay().measured();
    text += fmt::format(
        " the host added {} a packet{}; median {}, 99th percentile {}.", format_time(Seconds(fidelity.error_mean())),
        model > 0 ? fmt::format(" ({} of the delay)", format_percent(fidelity.error_mean() / model)) : "",
        format_time(Seconds(fidelity.error_p50())), format_time(Seconds(fidelity.error_p99())));
  }
  text += fmt::format(" It dropped {} of {}.", fidelity.host_drops() > 0 ? format_count(fidelity.host_drops()) : "none",
                      format_count(fidelity.datagrams(), "datagram"));
  if (fidelity.strangers() > 0)
    text += fmt::format(" {} from strangers were ignored.", format_count(fidelity.strangers()));
  return wrap(text, 2);
}

}  // namespace

std::string summarize(const result::Result& result) {
  FigureTable table(result.has_clock());
  add_flow(table, result.total());
  if (result.links_size() == 1) add_link(table, result.links(0));
  if (result.links_size() > 1) {
    for (const result::Link* link : most_telling(result.links(), load_of))
      add_faults(table, *link, printable(link->name()) + ": ");
  }
  const bool has_figures = result.has_clock() || result.total().has_throughput() || result.links_size() == 1;
  std::string text =
      heading(result) + (has_figures ? "\n" + table.text() : "") + list_senders(result) + list_links(result);
  const std::string histogram = draw_histogram(result.total());
  const std::string timeline = draw_timeline(result);
  text += timeline.empty() && !histogram.empty() ? "\n" + histogram : timeline;

  std::string closing = describe_fidelity(result);
  if (result.has_verdict()) {
    closing += fmt::format("Verdict: {}\n{}", verdict_words(result.verdict()), wrap("  " + result.message(), 2));
  } else if (result.total().has_note()) {
    closing += wrap(fmt::format("Delay {}: {}.", result.total().has_delay() ? "is approximate" : "has no model",
                                result.total().note()),
                    2);
  }
  if (!result.has_verdict() && result.has_message()) closing += wrap(result.message(), 2);
  if (result.has_solution()) {
    const result::Solution& solution = result.solution();
    closing += wrap(printable(fmt::format("{}={} meets {}{}.", solution.path(), solution.value(), solution.goal(),
                                          solution.exact() ? "" : ", by an approximate formula")));
  }
  return closing.empty() ? text : text + "\n" + closing;
}

}  // namespace linklab

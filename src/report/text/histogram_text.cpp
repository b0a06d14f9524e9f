#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/text/text.h"
#include "report/text/summary.h"
#include "report/text/table.h"

namespace linklab {
namespace {

constexpr int kMergedBins = 5;
constexpr double kBarWidth = 40;

std::string draw_bar(const result::Bin& row, double largest) {
  const auto columns = [&](double fraction) { return static_cast<int>(std::lround(kBarWidth * fraction / largest)); };
  const int filled = columns(row.measured());
  const int mark = row.predicted() > 0 ? std::max(1, columns(row.predicted())) : 0;
  std::string bar;
  for (int column = 1; column <= std::max(filled, mark); ++column) {
    bar += column == mark ? "│" : column <= filled ? "▒" : " ";
  }
  return bar;
}

}  // namespace

std::string draw_histogram(const result::Flow& flow) {
  if (flow.histogram().empty()) return "";
  std::vector<result::Bin> rows;
  double largest = 0;
  for (int i = 0; i < flow.histogram_size(); ++i) {
    const result::Bin& bin = flow.histogram(i);
    if (i % kMergedBins == 0) rows.emplace_back().set_from(bin.from());
    result::Bin& row = rows.back();
    row.set_to(bin.to());
    row.set_measured(row.measured() + bin.measured());
    row.set_predicted(row.predicted() + bin.predicted());
    largest = std::max({largest, row.measured(), row.predicted()});
  }
  const bool has_theory = flow.histogram(0).has_predicted();
  // Bin edges are round numbers of seconds, so larger units such as minutes are not used.
  const DisplayUnit unit = time_unit_for(std::min(Seconds(rows.back().from()), Seconds(1)));
  const auto edge = [&](double time) { return fmt::format("{:.6g}", time / unit.size); };
  Table table("rrrl");
  table.add({fmt::format("Delay ({})", unit.name), "measured", has_theory ? "theory" : "",
             has_theory ? "▒ measured  │ theory" : ""});
  for (const result::Bin& row : rows) {
    const bool is_last = &row == &rows.back();
    if (is_last && row.measured() + row.predicted() == 0) break;
    table.add({is_last ? "over " + edge(row.from()) : edge(row.from()) + " to " + edge(row.to()),
               fmt::format("{:.1f}%", 100 * row.measured()),
               has_theory ? fmt::format("{:.1f}%", 100 * row.predicted()) : "", draw_bar(row, largest)});
  }
  return table.text();
}

}  // namespace linklab

#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "report/metric_text.h"

// Pieces of HTML. A parameter named `html` is taken as it is; all others are text, and are escaped.
namespace linklab::page {

// Safe between tags and in quoted attributes, in HTML and in XML.
std::string escaped(std::string_view text);

std::string paragraph(std::string_view text, std::string_view style = "");
// Empty if the content is.
std::string titled(std::string_view title, const std::string& html);
std::string verdict_badge(const std::string& verdict);
// The top of a section: its name, what was run, and what came of it.
std::string opening(std::string_view name, std::string_view conditions, const std::string& verdict,
                    std::string_view headline, const std::string& html);
// "These are the 20 busiest of 1,000 links. ...", or nothing if all are shown.
std::string left_out_note(size_t shown, size_t count, std::string_view which, std::string_view nouns);

// A column with nothing in it is left out.
class HtmlTable {
 public:
  explicit HtmlTable(std::vector<std::string> titles) : titles_(std::move(titles)) {}

  // A row with no cells spans the table. Leading spaces indent the label.
  void add(std::string_view label, std::vector<std::string> html_cells = {});
  std::string html() const;

 private:
  struct Row {
    std::string label;
    std::vector<std::string> cells;
  };

  std::vector<std::string> titles_;
  std::vector<Row> rows_;
};

std::string measured_cell(const result::Metric& metric, Measure measure);
std::string theory_cell(const result::Metric& metric, Measure measure);
// The measurement, or theory where nothing was measured.
std::string value_cell(const result::Metric& metric, Measure measure);

}  // namespace linklab::page

#include "report/text/table.h"

#include <algorithm>

#include "core/text/text.h"

namespace linklab {

std::string Table::text() const {
  std::vector<size_t> widths(layout_.size());
  for (const Row& row : rows_) {
    for (size_t i = 0; i < row.cells.size() && !row.is_free; ++i)
      widths[i] = std::max(widths[i], display_width(row.cells[i]));
  }
  std::string text;
  for (const Row& row : rows_) {
    std::string line = row.is_free ? row.cells.front() : "";
    for (size_t i = 0; i < row.cells.size() && !row.is_free; ++i) {
      if (widths[i] == 0) continue;
      const char letter = layout_[i];
      const std::string padding(widths[i] - display_width(row.cells[i]), ' ');
      if (i > 0) line += letter == 'L' || letter == 'R' ? " " : "  ";
      line += letter == 'l' || letter == 'L' ? row.cells[i] + padding : padding + row.cells[i];
    }
    line.erase(line.find_last_not_of(' ') + 1);
    text += line + '\n';
  }
  return text;
}

std::string wrap(std::string_view text, size_t indent) {
  size_t column = std::min(text.find_first_not_of(' '), text.size());
  std::string wrapped(column, ' ');
  const size_t margin = column;
  for (const std::string& word : split(text.substr(margin), ' ')) {
    if (column > indent && column + 1 + display_width(word) > kScreenWidth) {
      wrapped += '\n' + std::string(indent, ' ');
      column = indent;
    } else if (wrapped.size() > margin) {
      wrapped += ' ';
      ++column;
    }
    wrapped += word;
    column += display_width(word);
  }
  return wrapped + '\n';
}

}  // namespace linklab

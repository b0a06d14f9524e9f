#pragma once

#include <string>
#include <string_view>
#include <vector>

// Lays out plain text for the terminal.
namespace linklab {

inline constexpr size_t kScreenWidth = 80;

// Aligns rows of text in columns. An empty column takes no space. A row must not have more cells than the layout has
// letters.
class Table {
 public:
  // The layout has one letter per column: l aligns left and r aligns right. A capital letter narrows the gap before the
  // column to one space.
  explicit Table(std::string_view layout) : layout_(layout) {}

  void add(std::vector<std::string> cells) { rows_.push_back({std::move(cells), false}); }
  // Adds a line that spans all columns.
  void add_line(std::string line) { rows_.push_back({{std::move(line)}, true}); }
  std::string text() const;

 private:
  struct Row {
    std::vector<std::string> cells;
    bool is_free = false;
  };

  std::string layout_;
  std::vector<Row> rows_;
};

// Breaks text into lines that fit the screen; those after the first are indented.
std::string wrap(std::string_view text, size_t indent = 0);

}  // namespace linklab

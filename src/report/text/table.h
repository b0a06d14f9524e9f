#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace linklab {

inline constexpr size_t kScreenWidth = 80;

// Text in aligned columns. A column with nothing in it takes no room.
class Table {
 public:
  // A letter for each column: l or r for its alignment. A capital sits close to the column before it.
  explicit Table(std::string_view layout) : layout_(layout) {}

  void add(std::vector<std::string> cells) { rows_.push_back({std::move(cells), false}); }
  // A line that ignores the columns.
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

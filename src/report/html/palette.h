#pragma once

#include <array>
#include <string_view>

namespace linklab::page {

// Pictures are written in the light colours, so that a saved one stands alone. On a dark screen the page's style sheet
// swaps each for its dark one.
struct Colour {
  std::string_view light;
  std::string_view dark;
};

inline constexpr Colour kPaper = {"#ffffff", "#16191d"};
inline constexpr Colour kInk = {"#1c2127", "#e8eaed"};
inline constexpr Colour kFaintInk = {"#59626c", "#a5adb7"};
inline constexpr Colour kGrid = {"#e2e5e9", "#30363d"};
inline constexpr Colour kShade = {"#f2f4f7", "#22272e"};

// After Okabe and Ito, whose colours stay apart under every common kind of colour blindness.
inline constexpr std::array kSeriesColours = {Colour{"#0072b2", "#56b4e9"}, Colour{"#d55e00", "#ff8c42"},
                                              Colour{"#009e73", "#2fcf9f"}, Colour{"#cc79a7", "#e79cc6"},
                                              Colour{"#e69f00", "#f0e442"}, Colour{"#56b4e9", "#5f86e8"},
                                              Colour{"#333333", "#dddddd"}, Colour{"#8c8c8c", "#909090"}};

}  // namespace linklab::page

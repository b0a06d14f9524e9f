#include <fmt/format.h>

#include "report/html/palette.h"
#include "report/html/sections.h"

namespace linklab::page {
namespace {

constexpr std::string_view kLayoutRules = R"css(
* { box-sizing: border-box }
body { margin: 0 auto; padding: 1.5rem 1.25rem 3rem; max-width: 68rem; background: var(--paper); color: var(--ink);
  font: 16px/1.5 Helvetica, Arial, sans-serif; overflow-wrap: anywhere }
section + section { margin-top: 4rem; break-before: page }
h1 { font-size: 1.8rem; line-height: 1.2; margin: 0 0 1rem }
h2 { font-size: 1.25rem; margin: 2.2rem 0 1rem; padding-bottom: .25rem; border-bottom: 1px solid var(--grid);
  break-after: avoid }
p { margin: .5rem 0 }
a, span.good { color: var(--good) }
span.bad { color: var(--bad); font-weight: bold }
nav { margin-bottom: 2rem }
.note, figcaption, span.plain, thead { color: var(--faint) }
.note, figcaption { font-size: .875rem }
.verdict { padding: .8rem 1rem .5rem; background: var(--shade); border-left: 6px solid var(--faint) }
.verdict strong { font-size: 1.25rem }
.verdict.good { border-color: var(--good) }
.verdict.bad { border-color: var(--bad) }
.scroll { overflow-x: auto; margin-bottom: 1.25rem }
table { border-collapse: collapse; min-width: min(100%, 44rem); font-variant-numeric: tabular-nums }
th, td { padding: .25rem .7rem; border-bottom: 1px solid var(--grid); text-align: right; overflow-wrap: break-word }
td { white-space: nowrap }
th { font-weight: normal }
th:first-child { text-align: left; padding-left: 0; max-width: 24rem }
thead th, .words th:not(.part) { font-weight: bold }
th.part { padding-left: 1.1rem }
.words .part { color: var(--faint); font-size: .875rem }
.charts { display: grid; grid-template-columns: repeat(2, minmax(0, 1fr)); gap: 1.75rem 2rem }
.lead { max-width: 48rem; margin: 0 auto 2rem }
figure { margin: 0; break-inside: avoid }
figure > svg { display: block; width: 100%; height: auto }
.topology figure > svg { width: auto; max-width: 100%; margin: auto }
.topology figcaption { text-align: center }
.targets circle:hover { fill-opacity: .35 }
figcaption { padding-left: .75rem }
button { font: inherit; color: var(--good); background: none; border: 0; padding: 0; cursor: pointer;
  text-decoration: underline }
pre { margin: 0; padding: .8rem 1rem; max-height: 20rem; overflow-y: auto; background: var(--shade);
  font-size: .85rem; white-space: pre-wrap; user-select: all }
.if-narrow { display: none }
@media screen and (max-width: 46rem) {
  body { padding: 1rem .6rem }
  h1 { font-size: 1.4rem }
  table { font-size: .8rem }
  th, td { padding: .25rem .3rem }
  .charts { grid-template-columns: minmax(0, 1fr) }
  .if-wide { display: none }
  .if-narrow { display: block }
}
@media print {
  html { font-size: 12px }
  body { padding: 0; font-size: 1rem }
  button, nav { display: none }
  pre { max-height: none }
  tr, .verdict { break-inside: avoid }
  .scroll { overflow: visible }
}
)css";

std::string colour_variables(std::string_view Colour::*shade) {
  return fmt::format(
      ":root {{ --paper: {}; --ink: {}; --faint: {}; --grid: {}; --shade: {}; --good: {}; --bad: {} }}\n",
      kPaper.*shade, kInk.*shade, kFaintInk.*shade, kGrid.*shade, kShade.*shade, kSeriesColours[0].*shade,
      kSeriesColours[1].*shade);
}

}  // namespace

std::string style_sheet() {
  std::vector<Colour> colours = {kPaper, kInk, kFaintInk, kGrid, kShade};
  colours.insert(colours.end(), kSeriesColours.begin(), kSeriesColours.end());
  std::string dark = ":root { color-scheme: dark }\n" + colour_variables(&Colour::dark);
  for (const Colour& colour : colours)
    dark +=
        fmt::format("[fill=\"{0}\"] {{ fill: {1} }} [stroke=\"{0}\"] {{ stroke: {1} }}\n", colour.light, colour.dark);
  return fmt::format("{}{}@media screen and (prefers-color-scheme: dark) {{\n{}}}\n", colour_variables(&Colour::light),
                     kLayoutRules, dark);
}

}  // namespace linklab::page

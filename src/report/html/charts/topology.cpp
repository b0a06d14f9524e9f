#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>

#include "core/text/text.h"
#include "report/html/markup.h"
#include "report/html/palette.h"
#include "report/html/sections.h"

namespace linklab::page {
namespace {

constexpr size_t kMaxBoxes = 24;
constexpr size_t kMaxBoxLines = 6;
constexpr double kBoxWidth = 156;
constexpr double kStageGap = 52;
constexpr double kPeerGap = 16;
constexpr double kLaneGap = 9;
constexpr size_t kMaxLanes = 6;

struct Box {
  const result::Node* node = nullptr;
  std::vector<std::string> lines{};
  std::vector<size_t> next{};
  // `stage` is the box's position along the flow of packets, and `place` is its index among the boxes of that stage.
  size_t stage = 0;
  size_t place = 0;
};

std::vector<std::string> lines_about(const result::Node& node, const result::Result& result) {
  std::vector<std::string> lines(node.facts().begin(), node.facts().end());
  if (node.kind() == "two-way link" && !lines.empty()) return lines;
  const auto link = std::ranges::find(result.links(), node.name(), &result::Link::name);
  if (link != result.links().end()) {
    const result::Metric& busy = link->utilization();
    const double fraction = busy.has_measured() ? busy.measured() : busy.predicted();
    if (fraction > 0 && !link->model().empty() && std::ranges::count(lines, link->model()) == 0)
      lines.insert(lines.begin(), link->model());
    if (fraction > 0 && std::isfinite(fraction)) lines.push_back("utilization " + format_percent(fraction));
  }
  if (lines.empty()) lines.push_back(node.kind());
  return lines;
}

// Collects boxes depth first from the senders, so that complete paths remain when there are too many nodes to show.
void gather(const result::Node& node, const std::map<std::string, const result::Node*>& nodes, std::vector<Box>& boxes,
            std::vector<size_t>& finished) {
  if (boxes.size() == kMaxBoxes || std::ranges::count(boxes, &node, &Box::node) > 0) return;
  const size_t index = boxes.size();
  boxes.push_back({&node});
  for (const std::string& name : node.to()) {
    const auto next = nodes.find(name);
    if (next == nodes.end()) continue;
    gather(*next->second, nodes, boxes, finished);
    const auto found = static_cast<size_t>(std::ranges::find(boxes, next->second, &Box::node) - boxes.begin());
    if (found < boxes.size() && std::ranges::count(boxes[index].next, found) == 0) boxes[index].next.push_back(found);
  }
  finished.push_back(index);
}

// Puts each box one stage after the furthest box that feeds it, ignoring loops.
std::vector<Box> arrange(const std::vector<result::Node>& drawn, const result::Result& result) {
  std::map<std::string, const result::Node*> nodes;
  for (const result::Node& node : drawn) nodes.emplace(node.name(), &node);
  std::vector<Box> boxes;
  std::vector<size_t> order;
  for (const result::Node& node : drawn) gather(node, nodes, boxes, order);
  std::ranges::reverse(order);
  for (auto from = order.begin(); from != order.end(); ++from) {
    for (const size_t to : boxes[*from].next) {
      if (std::find(from + 1, order.end(), to) != order.end())
        boxes[to].stage = std::max(boxes[to].stage, boxes[*from].stage + 1);
    }
  }
  std::map<size_t, size_t> taken;
  for (Box& box : boxes) {
    box.place = taken[box.stage]++;
    box.lines = lines_about(*box.node, result);
  }
  return boxes;
}

// Positions are `along` the flow and `across` it, which lets one layout run rightward or downward.
class Diagram {
 public:
  Diagram(const std::vector<Box>& boxes, bool is_downward, double footer_height)
      : boxes_(boxes), is_downward_(is_downward), footer_height_(footer_height) {
    for (const Box& box : boxes) {
      box_height_ = std::max(box_height_,
                             footer_height + 32 + 17 * static_cast<double>(std::min(box.lines.size(), kMaxBoxLines)));
      peers_.resize(std::max(peers_.size(), box.stage + 1));
      ++peers_[box.stage];
    }
    length_ = is_downward ? box_height_ : kBoxWidth;
    breadth_ = is_downward ? kBoxWidth : box_height_;
    full_breadth_ = std::ranges::max(peers_) * (breadth_ + kPeerGap);
  }

  std::string render(const std::string& bottleneck) {
    std::string svg;
    for (const Box& box : boxes_) {
      for (const size_t to : box.next) svg += arrow(box, boxes_[to]);
      svg += draw_box(box, box.node->name() == bottleneck || box.node->name() + "/reverse" == bottleneck);
    }
    const double along = static_cast<double>(peers_.size()) * (length_ + kStageGap);
    const double across = full_breadth_ + kLaneGap * static_cast<double>(std::min(detours_, kMaxLanes) + 1);
    const bool has_choice =
        std::ranges::count_if(boxes_, [](const Box& box) { return box.node->kind().ends_with("link"); }) > 1;
    return svg_figure("topology", "Topology", is_downward_ ? across : along, is_downward_ ? along : across, svg,
                      has_choice && !bottleneck.empty() ? "The bottleneck is " + in_quotes(bottleneck) + "." : "");
  }

 private:
  double entry(const Box& box) const { return kStageGap / 2 + static_cast<double>(box.stage) * (length_ + kStageGap); }
  double middle(const Box& box) const {
    return full_breadth_ / 2 + (static_cast<double>(box.place) - (peers_[box.stage] - 1) / 2) * (breadth_ + kPeerGap);
  }
  std::string spot(double along, double across) const {
    return fmt::format("{:.1f} {:.1f} ", is_downward_ ? across : along, is_downward_ ? along : across);
  }

  std::string arrow(const Box& from, const Box& to) {
    const double start = entry(from) + length_;
    const double tip = entry(to) - 1;
    std::string path = "M" + spot(start, middle(from));
    if (to.stage == from.stage + 1) {
      path += "C" + spot(start + 26, middle(from)) + spot(tip - 32, middle(to)) + spot(tip - 8, middle(to));
    } else {
      // Loops and shortcuts go round the boxes, each in a lane of its own.
      const double lane = full_breadth_ + kLaneGap * static_cast<double>(detours_++ % kMaxLanes) + 4;
      path += "L" + spot(start + 12, middle(from)) + spot(start + 12, lane) + spot(tip - 20, lane) +
              spot(tip - 20, middle(to)) + spot(tip - 8, middle(to));
    }
    // Packets go both ways along a two-way link, so its lines have no arrowheads.
    if (from.node->kind() == "two-way link" || to.node->kind() == "two-way link")
      return fmt::format(R"(<path d="{}L{}" fill="none" stroke="{}" stroke-width="2.5" stroke-linejoin="round"/>)",
                         path, spot(tip + 1, middle(to)), kFaintInk.light);
    return fmt::format(
        R"(<path d="{0}" fill="none" stroke="{1}" stroke-width="1.5" stroke-linejoin="round"/><path d="M{2}L{3}{4}z" fill="{1}"/>)",
        path, kFaintInk.light, spot(tip, middle(to)), spot(tip - 9, middle(to) - 4.5), spot(tip - 9, middle(to) + 4.5));
  }

  std::string draw_box(const Box& box, bool is_bottleneck) const {
    const bool is_end = !box.node->kind().ends_with("link") && box.node->kind() != "service";
    const size_t lines = std::min(box.lines.size(), kMaxBoxLines);
    const double top = (box_height_ - (is_end ? 0 : footer_height_) - 17 * static_cast<double>(lines)) / 2 + 5;
    std::string svg = fmt::format(
        R"svg(<g data-node="{}" transform="translate({})" text-anchor="middle"><title>{}</title>)svg"
        R"(<rect width="{}" height="{}" rx="{}" fill="{}" stroke="{}" stroke-width="{}"/>)"
        R"(<text x="{}" y="{}" font-weight="bold">{}</text>)",
        escaped(box.node->name()), spot(entry(box), middle(box) - breadth_ / 2),
        escaped(fmt::format("{} {}: {}", box.node->kind(), box.node->name(), fmt::join(box.lines, ", "))), kBoxWidth,
        box_height_, is_end ? 18 : 3, kShade.light, is_end ? kFaintInk.light : kSeriesColours[0].light,
        is_bottleneck ? 3 : 1.2, kBoxWidth / 2, top, escaped(shortened(box.node->name(), 17)));
    for (size_t i = 0; i < lines; ++i) {
      svg += fmt::format(R"(<text x="{}" y="{}" font-size="13">{}</text>)", kBoxWidth / 2,
                         top + 17 * static_cast<double>(i + 1), escaped(shortened(box.lines[i], 23)));
    }
    return svg + "</g>\n";
  }

  const std::vector<Box>& boxes_;
  bool is_downward_;
  double footer_height_;
  // How many boxes each stage has.
  std::vector<double> peers_;
  double box_height_ = 0;
  double length_ = 0;
  double breadth_ = 0;
  double full_breadth_ = 0;
  size_t detours_ = 0;
};

}  // namespace

std::string draw_topology(const result::Result& result, double footer_height) {
  const std::vector<result::Node> nodes = nodes_to_draw(result);
  const std::vector<Box> boxes = arrange(nodes, result);
  if (boxes.empty()) return "";
  constexpr size_t kMaxStagesInARow = 6;
  const std::string downward = Diagram(boxes, true, footer_height).render(result.bottleneck());
  const bool is_long = std::ranges::any_of(boxes, [](const Box& box) { return box.stage >= kMaxStagesInARow; });
  const std::string html =
      is_long ? downward
              : fmt::format(R"(<div class="if-wide">{}</div><div class="if-narrow">{}</div>)",
                            Diagram(boxes, false, footer_height).render(result.bottleneck()), downward);
  return "<div class=\"topology\">" + html + "</div>\n" + truncation_note(boxes.size(), nodes.size(), "first", "nodes");
}

}  // namespace linklab::page

#include "live/live_page.h"

#include <fmt/format.h>
#include <algorithm>
#include <array>

#include "core/text/text.h"
#include "report/data/json.h"
#include "report/html/page.h"
#include "report/html/sections.h"
#include "scenario/schema/quantity.h"
#include "scenario/schema/yaml_node.h"

namespace linklab {
namespace {

struct PageFile {
  std::string_view name;
  std::string_view text;
};

// The build puts the files of src/live/page here.
constexpr auto kPageFiles = std::to_array<PageFile>({
#include "live_page_files.inc"
});

std::string media_type(std::string_view name) {
  return name.ends_with(".js") ? "text/javascript" : name.ends_with(".css") ? "text/css" : "text/html";
}

}  // namespace

LivePage::LivePage(LiveRun& run, const Endpoint& address)
    : run_(run), server_(address, std::bind_front(&LivePage::answer, this)) {}

HttpResponse LivePage::answer(const HttpRequest& request) {
  if (request.method != "POST") return get(request);
  if (request.route == "set") return run_.changes().submit(request.body);
  if (request.route == "playback") return set_playback(request.body);
  if (request.route != "stop") return http_error(404, "POST takes the routes set, playback and stop");
  run_.request_stop();
  return {200, "{}\n"};
}

HttpResponse LivePage::get(const HttpRequest& request) {
  if (request.route == "state") return {200, to_json(run_.monitor().state())};
  if (request.route == "frame") return frame(request.since);
  if (request.route == "setup") return {200, run_.monitor().setup()};
  if (request.route == "report.css") return {200, page::style_sheet(), "text/css"};
  if (const std::scoped_lock lock(mutex_); request.route == "report" && !report_.empty()) {
    was_report_fetched_ = true;
    report_fetched_.notify_all();
    return {200, report_, "text/html"};
  }
  const std::string name = request.route.empty() ? "index.html" : request.route;
  const auto* const file = std::ranges::find(kPageFiles, name, &PageFile::name);
  if (file == kPageFiles.end()) return http_error(404, "GET takes the route state. A change is a POST to set");
  return {200, std::string(file->text), media_type(name)};
}

HttpResponse LivePage::frame(const std::string& first_sample) {
  const std::string measured = run_.monitor().frame(std::strtoull(first_sample.c_str(), nullptr, 10));
  std::string playback = "null";
  if (run_.playback() != nullptr) {
    const Playback::State state = run_.playback()->state();
    playback = fmt::format(R"({{"paused":{},"speed":{}}})", state.is_paused, state.speed);
  }
  const std::scoped_lock lock(mutex_);
  last_frame_ = std::chrono::steady_clock::now();
  return {200, fmt::format(R"({{"playback":{},"ending":{},{}}})", playback, ending_, measured)};
}

HttpResponse LivePage::set_playback(const std::string& json) {
  Playback* const playback = run_.playback();
  if (playback == nullptr)
    return http_error(400, "the real clock cannot pause or change its speed\n  Start the run with --clock virtual.");
  const SourceLocation location{"playback"};
  try {
    const YamlNode tree = parse_tree(json, location);
    Playback::State state = playback->state();
    bool steps = false;
    for (const YamlNode& entry : tree.children) {
      const double speed = plain_number(entry.text).value_or(0);
      if (entry.key == "speed" && speed >= Playback::kSlowest && speed <= Playback::kFastest) {
        state.speed = speed;
      } else if ((entry.key == "paused" || entry.key == "step") && (entry.text == "true" || entry.text == "false")) {
        (entry.key == "step" ? steps : state.is_paused) = entry.text == "true";
      } else {
        throw InputError(location, fmt::format("{} cannot be {}", in_quotes(entry.key), entry.describe()),
                         "Give `paused` or `step` as true or false, or a `speed` from 1e-6 to 1e6.");
      }
    }
    if (tree.children.empty())
      throw InputError(location, "the request sets nothing", R"(Send, for instance, {"paused": true}.)");
    playback->set_state(state);
    if (steps) playback->step();
  } catch (const InputError& error) {
    return http_error(400, error.what());
  }
  run_.changes().wake();
  return {200, "{}\n"};
}

void LivePage::finish(const result::Result& result) {
  // A browser lets a tab in the background ask only once a second.
  constexpr auto kPatience = std::chrono::milliseconds(1500);
  std::unique_lock lock(mutex_);
  if (!last_frame_ || std::chrono::steady_clock::now() - *last_frame_ > kPatience) return;
  const Document document = result;
  report_ = html_page({&document, 1});
  ending_ =
      fmt::format(R"({{"verdict":{},"message":{}}})", json_string(result.verdict()), json_string(result.message()));
  report_fetched_.wait_for(lock, kPatience, [this] { return was_report_fetched_; });
}

}  // namespace linklab

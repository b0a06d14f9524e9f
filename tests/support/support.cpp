#include "support/support.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <map>
#include <sstream>

#include "core/text/text.h"
#include "experiment/record/trace_writer.h"
#include "scenario/bundled.h"

namespace linklab {
namespace {

int64_t trace_nanos(std::string seconds) {
  std::erase(seconds, '.');
  return seconds.empty() ? -1 : std::stoll(seconds);
}

void expect_conserved(const TracedRun& run) {
  std::map<std::string, uint64_t> fates;
  for (const TraceRow& row : run.rows) ++fates[row.outcome];
  const result::Flow& total = run.result.total();
  EXPECT_EQ(run.rows.size(), total.sent());
  EXPECT_EQ(fates["delivered"], total.delivered());
  EXPECT_EQ(fates["in_flight"], total.in_flight());
  for (const std::string_view reason : kDropReasonNames) {
    const auto* field = result::Dropped::descriptor()->FindFieldByName(std::string(reason));
    EXPECT_EQ(fates[std::string(reason)], result::Dropped::GetReflection()->GetUInt64(total.dropped(), field));
  }
}

// Runs the start of a long scenario, and then leaves the test. GoogleTest catches this exception without a failure.
void skip_if_long(Scenario& scenario) {
  constexpr double kMaxPackets = 200'000;
  const RunLength& length = scenario.length;
  const double packets = length.duration
                             ? scenario.total_rate() * to_seconds(*length.duration)
                             : static_cast<double>(length.packets.value_or(length.precision ? UINT64_MAX : 0));
  if (packets <= kMaxPackets) return;
  scenario.length = {.packets = static_cast<uint64_t>(kMaxPackets / 4)};
  run_scenario(scenario, {});
  [] { GTEST_SKIP() << "the plain build checks the rest"; }();
  throw testing::AssertionException({testing::TestPartResult::kSkip, __FILE__, __LINE__, ""});
}

}  // namespace

Scenario load(const std::string& text, const Settings& settings) {
  std::vector<Setting> parsed;
  for (const std::string& setting : settings) parsed.push_back(parse_setting(setting, "--set"));
  const BundledScenario* bundled = find_bundled(text);
  return load_scenario(scenario_from_text(bundled != nullptr ? std::string(bundled->text) : text, "test.yaml"), parsed);
}

std::string one_link(const std::string& sender, const std::string& link) {
  return fmt::format(
      "senders:\n- {{name: source, to: line, {}}}\nlinks:\n- {{name: line, to: sink, {}}}\nreceivers:\n- name: sink\n",
      sender, link);
}

result::Result simulate(const std::string& text, const Settings& settings) {
  Scenario scenario = load(text, settings);
  if (kIsSanitized) skip_if_long(scenario);
  return run_scenario(scenario, {});
}

result::Result foretell(const std::string& text, const Settings& settings) {
  return predict_scenario(load(text, settings));
}

std::string refusal(const std::string& text, const Settings& settings) {
  try {
    load(text, settings);
  } catch (const InputError& error) {
    return error.what();
  }
  return "it was accepted";
}

testing::AssertionResult is_near(double value, double expected, double share) {
  if (std::abs(value - expected) <= share * std::abs(expected) + 1e-15) return testing::AssertionSuccess();
  return testing::AssertionFailure() << fmt::format("{} is not within {} of {}", value, format_percent(share),
                                                    expected);
}

testing::AssertionResult both_give(const result::Metric& metric, double expected, double share) {
  const bool exact = metric.has_predicted() && !metric.approximate() && is_near(metric.predicted(), expected);
  if (exact && metric.has_measured() && is_near(metric.measured(), expected, share)) return testing::AssertionSuccess();
  return testing::AssertionFailure() << "expected " << expected << " but got " << metric.ShortDebugString();
}

TempFolder::TempFolder() {
  std::string pattern = std::filesystem::temp_directory_path() / "linklab-test-XXXXXX";
  if (mkdtemp(pattern.data()) == nullptr) throw std::runtime_error("cannot make a temporary folder");
  path_ = pattern;
}

TempFolder::~TempFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::string TempFolder::write(const std::string& name, const std::string& content) const {
  std::ofstream(path(name), std::ios::binary) << content;
  return path(name);
}

std::string TempFolder::read(const std::string& name) const {
  std::ostringstream content;
  content << std::ifstream(path(name), std::ios::binary).rdbuf();
  return content.str();
}

std::vector<std::string> TempFolder::names() const {
  std::vector<std::string> names;
  for (const auto& entry : std::filesystem::directory_iterator(path_)) names.push_back(entry.path().filename());
  std::ranges::sort(names);
  return names;
}

TracedRun run_traced(const Scenario& scenario, RunOptions options) {
  const TempFolder folder;
  TraceWriter trace(folder.path("trace.csv"), scenario);
  options.recorders = {&trace};
  TracedRun run{run_scenario(scenario, options), {}};
  trace.commit();
  const std::vector<std::string> lines = split(folder.read("trace.csv"), '\n');
  for (size_t i = 1; i + 1 < lines.size(); ++i) {
    const std::vector<std::string> cells = split(lines[i], ',');
    run.rows.push_back({cells[0], std::stoi(cells[1]), std::stoi(cells[2]), std::stod(cells[3]), trace_nanos(cells[4]),
                        trace_nanos(cells[5]), trace_nanos(cells[6]), cells[7]});
  }
  return run;
}

void expect_clocks_agree(const std::string& text, const Settings& settings) {
  SCOPED_TRACE(text + "\n" + join_words(settings, "and"));
  const Scenario scenario = load(text, settings);
  const TracedRun fast = run_traced(scenario);
  const TracedRun real = run_traced(scenario, {.clock = Clock::kReal, .ends_on_time = false});
  expect_conserved(fast);
  expect_conserved(real);
  EXPECT_GT(fast.rows.size(), 0U);
  ASSERT_EQ(fast.rows.size(), real.rows.size()) << real.result.message();
  for (size_t i = 0; i < fast.rows.size(); ++i) {
    const auto model = [](const TraceRow& row) {
      return std::tie(row.sender, row.station, row.sequence, row.size, row.born, row.due, row.outcome);
    };
    ASSERT_EQ(model(fast.rows[i]), model(real.rows[i])) << "row " << i;
    ASSERT_EQ(fast.rows[i].arrived, fast.rows[i].due);
    // A real hop takes time, so a packet that is exactly on time cannot have been measured.
    if (real.rows[i].outcome == "delivered") {
      ASSERT_GT(real.rows[i].arrived, real.rows[i].due) << "row " << i << " came early";
    }
  }
  EXPECT_EQ(fast.result.elapsed(), real.result.elapsed());
  EXPECT_EQ(fast.result.total().retransmissions(), real.result.total().retransmissions());
  EXPECT_EQ(fast.result.total().duplicates(), real.result.total().duplicates());
  EXPECT_EQ(fast.result.total().model_delay().measured(), real.result.total().model_delay().measured());
  for (int i = 0; i < fast.result.links_size(); ++i) {
    EXPECT_EQ(fast.result.links(i).in_system().measured(), real.result.links(i).in_system().measured());
  }
}

Outcome shell(const std::string& line, const TempFolder& folder) {
  const TempFolder capture;
  const std::string script = capture.write(
      "script", fmt::format("PATH='{}':$PATH\ncd '{}'\n{}\n",
                            std::filesystem::path(LINKLAB_PROGRAM).parent_path().string(), folder.path(), line));
  const int status = std::system(
      fmt::format("timeout 300 bash '{}' </dev/null >'{}' 2>'{}'", script, capture.path("out"), capture.path("err"))
          .c_str());
  return {WEXITSTATUS(status), capture.read("out"), capture.read("err")};
}

std::string json_at(const std::string& json, const std::string& path) {
  const YamlNode root = parse_tree(json, {"output", 1});
  const YamlNode* tree = &root;
  for (const std::string& step : split(path, '.')) {
    if (tree->kind == YamlNode::Kind::kList) {
      tree = std::stoul(step) < tree->children.size() ? &tree->children[std::stoul(step)] : nullptr;
    } else {
      tree = tree->find(step);
    }
    if (tree == nullptr) return "absent";
  }
  return tree->kind == YamlNode::Kind::kValue ? tree->text : to_json(*tree);
}

std::string pick(Random& random, const std::vector<std::string>& choices) {
  return choices[random.below(choices.size())];
}

}  // namespace linklab

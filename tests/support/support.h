#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <filesystem>
#include <string>
#include <vector>

#include "experiment/experiment.h"
#include "scenario/load.h"

namespace linklab {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;
using Settings = std::vector<std::string>;

inline constexpr bool kIsSanitized = LINKLAB_SANITIZED != 0;
// The longest property tests run an eighth of their rounds under the sanitizers, and all of them in the plain build.
constexpr int rounds(int all) { return kIsSanitized ? all / 8 : all; }

// `text` is YAML or the name of a bundled scenario; settings are as --set takes them.
Scenario load(const std::string& text, const Settings& settings = {});
// A sender `source` into a link `line` into a receiver `sink`, with these keys in YAML's flow style.
std::string one_link(const std::string& sender, const std::string& link);
// Under the sanitizers, a test that runs over 200,000 packets through this function is cut short and counts as skipped.
// Long runs reach no more code than short ones, and the plain build checks their figures.
result::Result simulate(const std::string& text, const Settings& settings = {});
result::Result foretell(const std::string& text, const Settings& settings = {});
// Returns the message of the error that loading gives.
std::string refusal(const std::string& text, const Settings& settings = {});

// Passes if theory gives this value to six digits, and the measurement is within that fraction of it.
testing::AssertionResult both_give(const result::Metric& metric, double expected, double share = 0.03);
testing::AssertionResult is_near(double value, double expected, double share = 1e-6);

class TempFolder {
 public:
  TempFolder();
  TempFolder(const TempFolder&) = delete;
  TempFolder& operator=(const TempFolder&) = delete;
  ~TempFolder();

  std::string path(const std::string& name = "") const { return path_ / name; }
  std::string write(const std::string& name, const std::string& content) const;
  std::string read(const std::string& name) const;
  std::vector<std::string> names() const;

 private:
  std::filesystem::path path_;
};

struct TraceRow {
  std::string sender;
  int station = 0;
  int sequence = 0;
  double size = 0;
  // The times are nanoseconds, or -1 for an empty cell.
  int64_t born = 0;
  int64_t due = 0;
  int64_t arrived = 0;
  std::string outcome;
};
struct TracedRun {
  result::Result result;
  std::vector<TraceRow> rows;
};
TracedRun run_traced(const Scenario& scenario, RunOptions options = {});

// Runs on both clocks, and expects the same model times, the same figures and every packet accounted for.
void expect_clocks_agree(const std::string& text, const Settings& settings = {});

struct Outcome {
  int status = 0;
  std::string out;
  std::string err;
};
// Runs a line of bash in the folder, with `linklab` on the path.
Outcome shell(const std::string& line, const TempFolder& folder = TempFolder());
// A value of a JSON document, by a path such as "links.0.delay.measured"; "absent" if there is none.
std::string json_at(const std::string& json, const std::string& path);

// One of the choices, at random.
std::string pick(Random& random, const std::vector<std::string>& choices);

}  // namespace linklab

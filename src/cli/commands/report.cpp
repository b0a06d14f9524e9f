#include <spdlog/spdlog.h>

#include <algorithm>

#include "cli/common.h"
#include "cli/saving.h"
#include "cli/sweep_run_store.h"
#include "core/text/files.h"
#include "core/text/text.h"
#include "experiment/sweep/sweep.h"
#include "report/data/json_reader.h"
#include "report/html/page.h"

namespace linklab {
namespace {

result::Runs* as_sweep(Document& document) {
  auto* const runs = std::get_if<result::Runs>(&document);
  return runs != nullptr && runs->axes_size() > 0 ? runs : nullptr;
}

// A sweep's folder may have more runs than its last result, or no result yet.
Document read_saved(const std::filesystem::path& path) {
  std::error_code ignored;
  if (!is_directory(path, ignored)) return read_document(path);
  if (exists(path / kOutlineFile, ignored) && exists(path / kPointsFolder, ignored)) return SweepRunStore::gather(path);
  if (exists(path / kResultFile, ignored)) return read_document(path / kResultFile);
  throw InputError({printable(path.string())}, "the folder holds no results", "Give a folder that --out wrote.");
}

// Adds a document to the list, merging it into an earlier one if both are shards of the same sweep.
void add_document(Document document, std::vector<Document>& documents) {
  result::Runs* const sweep = as_sweep(document);
  const auto has_same_grid = [&](Document& other) {
    const auto same_values = [](const auto& a, const auto& b) { return std::ranges::equal(a.values(), b.values()); };
    return sweep != nullptr && is_same_experiment(document, other) &&
           sweep->replications() == as_sweep(other)->replications() &&
           std::ranges::equal(sweep->axes(), as_sweep(other)->axes(), same_values);
  };
  const auto whole = std::ranges::find_if(documents, has_same_grid);
  if (whole == documents.end()) {
    documents.push_back(std::move(document));
  } else {
    as_sweep(*whole)->mutable_runs()->MergeFrom(sweep->runs());
  }
}

int write_report(const Arguments& arguments) {
  const std::string path = arguments.has("--output") ? output_path(arguments, "--output") : "report.html";
  std::vector<Document> documents;
  std::vector<std::string> origins;
  for (const std::string& saved : arguments.all("RESULT")) {
    add_document(read_saved(saved), documents);
    origins.resize(documents.size(), decode_text(saved, "RESULT"));
  }
  for (Document& document : documents) {
    if (result::Runs* const sweep = as_sweep(document)) finish_sweep(*sweep);
  }
  OutputFile file(path == "-" ? "/dev/stdout" : path);
  file.write(html_page(documents, origins));
  file.commit();
  if (!arguments.has("--output")) spdlog::info("saved report.html");
  return kDone;
}

}  // namespace

Command report_command() {
  return {"report",
          "Make an HTML report from saved results",
          {{"RESULT", "", "A file that --json printed, or a folder that --out wrote", Parameter::Count::kSome},
           {"--output,-o", "FILE.html", "The file to write (default: report.html)"}},
          "  linklab report curves -o curves.html\n"
          "  linklab report before.json after.json -o both.html",
          write_report};
}

}  // namespace linklab

#include "experiment/sweep/sweep.h"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <mutex>

#include "cli/common.h"
#include "cli/console.h"
#include "cli/point_store.h"
#include "cli/saving.h"
#include "cli/shard.h"
#include "core/text/text.h"
#include "experiment/experiment.h"
#include "experiment/sweep/axis.h"
#include "experiment/sweep/workers.h"
#include "report/data/json.h"
#include "report/text/sweep_text.h"

namespace linklab {
namespace {

constexpr uint64_t kMaxJobs = 1024;

size_t jobs_from(const Arguments& arguments, Clock clock) {
  const size_t jobs = count_option(arguments, "--jobs", usable_cores(), kMaxJobs);
  if (clock == Clock::kVirtual) return jobs;
  if (arguments.has("--jobs") && jobs > 1)
    spdlog::warn("on the real clock runs go one at a time, since they would make each other late");
  return 1;
}

// Does a shard's share of a sweep, as far as the folder does not have it yet.
class SweepRunner {
 public:
  SweepRunner(const Sweep& sweep, const RunOptions& options, const PointStore* store)
      : sweep_(sweep), options_(options), store_(store), done_(sweep.outline()) {}

  // Returns the runs that are still to do.
  std::vector<size_t> take_saved(Shard shard) {
    std::vector<size_t> missing;
    for (size_t run = shard.index; run < sweep_.size(); run += shard.count, ++share_) {
      std::optional<result::Result> saved = store_ != nullptr ? store_->find(intent_of(run)) : std::nullopt;
      if (saved) {
        *done_.add_runs() = std::move(*saved);
      } else {
        missing.push_back(run);
      }
    }
    return missing;
  }

  void tell_of_saved() const {
    if (store_ == nullptr) return;
    if (done_.runs_size() > 0)
      spdlog::info("{} of {} are already saved", format_count(done_.runs_size()), format_count(share_, "run"));
    const size_t held = store_->count();
    const size_t on_the_grid = sweep_.size() - count_unsaved();
    if (held > on_the_grid) {
      spdlog::warn(
          "the folder also holds {} of other values or replications. Those stay, but are in the result only if the "
          "command names them.",
          format_count(held - on_the_grid, "run"));
    }
  }

  void run(const std::vector<size_t>& runs, size_t jobs) {
    ProgressBar bar(sweep_.outline().name(), runs.size());
    share_out(runs.size(), jobs, [&](size_t index) {
      if (options_.interrupted->load()) return;
      RunOptions options = options_;
      options.progress = &bar.progress(index);
      result::Result result = run_scenario(sweep_.scenario_of(runs[index]), options);
      sweep_.label(runs[index], result);
      options.progress->share = 1;
      // What Ctrl-C cut short is shown, but done again next time.
      const bool is_cut_short = options_.interrupted->load() && !result.complete();
      {
        const std::scoped_lock lock(mutex_);
        *done_.add_runs() = result;
        cut_short_ += is_cut_short ? 1 : 0;
      }
      if (store_ != nullptr && !is_cut_short) store_->keep(result);
    });
  }

  result::Runs finish() {
    finish_sweep(done_, share_);
    if (cut_short_ > 0) {
      done_.set_complete(false);
      done_.mutable_message()->append(" Ctrl-C cut " + format_count(cut_short_) +
                                      " of those shown short, to be done again.");
    }
    return std::move(done_);
  }

  size_t count_unsaved() const {
    size_t unsaved = 0;
    for (size_t run = 0; run < sweep_.size(); ++run) {
      result::Result wanted;
      sweep_.label(run, wanted);
      unsaved += store_->has(wanted) ? 0 : 1;
    }
    return unsaved;
  }

 private:
  result::Result intent_of(size_t run) const {
    result::Result intent = intended_run(sweep_.scenario_of(run), options_.clock);
    sweep_.label(run, intent);
    return intent;
  }

  const Sweep& sweep_;
  const RunOptions& options_;
  const PointStore* store_;
  std::mutex mutex_;
  result::Runs done_;
  size_t share_ = 0;
  size_t cut_short_ = 0;
};

// Whichever shard finds every run saved writes the files for the whole sweep.
void save_if_last(const std::filesystem::path& folder, const Sweep& sweep, const RunOptions& options,
                  const PointStore& store) {
  SweepRunner whole(sweep, options, &store);
  const size_t unsaved = whole.count_unsaved();
  if (unsaved > 0) {
    spdlog::info("{} of other shards to come; the last to finish writes the report", format_count(unsaved, "run"));
    return;
  }
  whole.take_saved({});
  save(folder, whole.finish());
}

int run_sweep(const Arguments& arguments) {
  std::vector<result::Axis> axes;
  for (const std::string& text : arguments.all("--vary")) axes.push_back(parse_axis(parse_setting(text, "--vary")));
  const Shard shard = arguments.has("--shard") ? parse_shard(arguments.one("--shard")) : Shard();
  const ScenarioSource source = source_from(arguments, arguments.one("SCENARIO"));
  const RunOptions options = run_options_from(arguments, Clock::kVirtual);
  const size_t jobs = jobs_from(arguments, options.clock);
  Sweep sweep(source, settings_from(arguments), axes, count_option(arguments, "--replications", 1, kMaxSweepRuns),
              options.clock);
  const std::optional<std::filesystem::path> folder = claim_folder(arguments, sweep.outline());
  warn_of(sweep.scenario_of(0));
  if (!sweep.warning().empty()) spdlog::warn("{}", sweep.warning());
  sweep.trace_curves(jobs, options);
  std::optional<PointStore> store;
  if (folder) store.emplace(*folder, sweep.outline());

  SweepRunner runner(sweep, options, store ? &*store : nullptr);
  const std::vector<size_t> missing = runner.take_saved(shard);
  runner.tell_of_saved();
  Document done;
  const auto share = [&]() -> const result::Runs& { return std::get<result::Runs>(done); };
  try_each({[&] { runner.run(missing, jobs); }, [&] { done = runner.finish(); },
            [&] {
              if (folder) shard.count == 1 ? save(*folder, done) : save_if_last(*folder, sweep, options, *store);
            },
            [&] { print(arguments.has("--json") ? to_json(share()) : summarize_sweep(share())); }});
  return exit_status(arguments, options, all_agree(share()));
}

}  // namespace

Command sweep_command() {
  const std::vector<Parameter> own = {
      {"--vary", "PATH=VALUES", "As a,b,c, from:to:step or from:to:x10. Repeat it for every combination",
       Parameter::Count::kSome},
      {"--replications", "N", "Runs at each point, each with a seed of its own (1)"},
      {"--jobs", "N", "Runs at a time in virtual time (one for each core)"},
      {"--shard", "I/N|auto", "Do only this share, counted from 0; auto asks Slurm or Open MPI"}};
  return {"sweep", "Run a grid of settings, and draw the curves",
          scenario_argument() + own + run_parameters(Clock::kVirtual) + scenario_parameters(),
          "  linklab sweep mm1 --vary load=0.1:0.9:0.1 --packets 1e6\n"
          "  linklab sweep multiplexing --vary load=0.1:0.9:0.1 --vary line.access=statistical,fdm,tdm --out curves\n"
          "  mpirun -n 8 linklab sweep mm1 --vary load=0.5:0.99:0.01 --replications 20 --shard auto --out many",
          run_sweep};
}

}  // namespace linklab

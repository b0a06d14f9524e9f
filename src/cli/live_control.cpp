#include "cli/live_control.h"

#include "cli/console.h"
#include "live/control_socket.h"
#include "live/live_page.h"

namespace linklab {

std::vector<Parameter> LiveControl::parameters() {
  return {{"--live", "[ADDR]", "Serve a page that shows and changes the run, on loopback (default: any free port)"}};
}

Control LiveControl::control_of(const Arguments& arguments, Control without_page) {
  return arguments.has("--live") ? Control::kLivePage : without_page;
}

LiveControl::LiveControl(const Arguments& arguments, const Scenario& scenario, RunOptions& options,
                         const std::vector<int>& shell_sockets) {
  const bool has_page = arguments.has("--live");
  if (!has_page && shell_sockets.empty()) return;
  if (options.processes) {
    throw InputError({"--live"}, "separate processes have no one instant at which a live change could take effect",
                     "Leave out --live and write `changes` in the scenario, or run in one process.");
  }
  if (arguments.has("--timeline"))
    throw InputError({"--live"}, "a timeline averages repeated runs, and a live run happens once",
                     "Leave out --live or --timeline.");
  const Endpoint address = parse_endpoint(arguments.one_or("--live", "0"), {"--live"});
  if (!address.is_loopback()) {
    throw InputError({"--live"}, "the page is served without encryption, and so on loopback only",
                     "Give a port alone. To see it from another machine, use `ssh -L PORT:127.0.0.1:PORT`.");
  }
  run_ = std::make_unique<LiveRun>(scenario, options.clock, has_page);
  options.steering = run_.get();
  sockets_ = std::make_unique<ControlSockets>(run_->changes(), shell_sockets);
  if (!has_page) return;
  page_ = std::make_unique<LivePage>(*run_, address);
  complain("live at " + page_->url() + "\n");
}

LiveControl::~LiveControl() {
  if (run_) run_->changes().close();
}

void LiveControl::finish(const result::Result& result) {
  if (run_) run_->changes().close();
  if (page_) page_->finish(result);
  page_.reset();
  sockets_.reset();
}

}  // namespace linklab

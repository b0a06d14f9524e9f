#include <algorithm>

#include <spdlog/spdlog.h>
#include <unistd.h>
#include "cli/common.h"
#include "cli/live_control.h"
#include "cli/recording.h"
#include "cli/relaying.h"
#include "cli/saving.h"
#include "core/text/text.h"
#include "experiment/run/relay.h"
#include "net/shell/tun_bridge.h"

namespace linklab {
namespace {

// A lone `sleep` will never listen, so there is nothing to wait for.
bool only_sleeps(const std::string& command) {
  return trim(command).starts_with("sleep ") && command.find_first_of(";&|`$\n") == std::string::npos;
}

// The calling shell cannot fill in the peer's address, and the client is run without one.
std::string with_peer(std::string word) {
  for (const auto& [name, address] :
       {std::pair("LINKLAB_PEER6", TunBridge::kServer.v6), std::pair("LINKLAB_PEER", TunBridge::kServer.v4)}) {
    if (word == std::string("$") + name) return address;
  }
  return word;
}

int run_shell(const Arguments& arguments) {
  if (!arguments.has(kAfterDashes)) {
    throw InputError({"linklab shell"}, "the client's command is missing",
                     "Put it last, after two dashes: -- ping -c 3 10.0.0.1");
  }
  const Scenario scenario = relay_scenario_from(arguments, "shell", arguments.one_or("SCENARIO", ""), 1);
  const std::string server = arguments.one_or("--server", "");
  const Time timeout = time_option(arguments, "--wait", only_sleeps(server) ? "0s" : "10s");
  TunBridge::Commands commands{.client_prints_to_stderr = arguments.has("--json"),
                               .server_prints_to_stderr = arguments.has("--json") || arguments.has("--quiet"),
                               .shutdown = {.duration = scenario.length.duration.value_or(kNever),
                                            .grace = time_option(arguments, "--grace", "5s"),
                                            .client_has_terminal = isatty(STDIN_FILENO) != 0}};
  for (const std::string& word : arguments.all(kAfterDashes)) commands.client.push_back(with_peer(word));
  if (!server.empty()) commands.server = {"/bin/sh", "-c", server};
  TunBridge bridge(commands);
  RunOptions options = run_options_from(arguments, Clock::kReal);
  const result::Result intent = intended_relay(arguments, scenario);
  const auto folder = claim_folder(arguments, intent);
  Recording recording(arguments, scenario, options, true);

  LiveControl live(arguments, scenario, options, bridge.control_sockets());
  bridge.start_server(timeout, *options.interrupted);
  if (options.interrupted->load()) return kInterrupted;
  options.interrupted = &bridge.was_interrupted();
  options.on_start = [&] { bridge.start_client(); };
  result::Result result = run_relay(scenario, bridge, options);
  const int status = bridge.stop();
  const bool client_was_started = status != 126 && status != 127;
  if (client_was_started && result.traffic(kUp).packets() == 0) {
    spdlog::warn(
        "no packet crossed the links. The client reaches them only by sending to $LINKLAB_PEER, which is {}; "
        "localhost is its own.",
        TunBridge::kServer.v4);
  }
  *result.mutable_programs() = intent.programs();
  put_out(arguments, result, recording, folder);
  live.finish(result);
  return !passes_check(arguments, result) && status == 0 ? kFailed : status;
}

}  // namespace

Command shell_command() {
  const std::vector<Parameter> own = {
      {"SCENARIO", "", "A file with links `up` and `down`. Its senders become cross traffic"},
      {kAfterDashes, "COMMAND...", "The client. $LINKLAB_PEER is the server's address, 10.0.0.1"},
      {"--server", "'COMMAND'", "Run by sh on the far side. Without it, only the kernel answers"},
      {"--wait", "TIME", "How long the client waits for the server to listen (10s)"},
      {"--grace", "TIME", "How long the client has to end after it is signalled (5s)"}};
  return {"shell", "Put any IP traffic between two commands through emulated links", own + relay_parameters(),
          "  linklab shell --up 'delay 20ms' --down 'delay 20ms' -- ping -c 3 10.0.0.1\n"
          "  linklab shell --up 'rate 10mbit' --server 'iperf3 -s' -- sh -c 'iperf3 -c $LINKLAB_PEER'",
          run_shell};
}

}  // namespace linklab

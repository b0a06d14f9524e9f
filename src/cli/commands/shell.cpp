#include <algorithm>

#include <spdlog/spdlog.h>
#include "cli/common.h"
#include "cli/live_control.h"
#include "cli/recording.h"
#include "cli/relaying.h"
#include "cli/saving.h"
#include "cli/shell_hosts.h"
#include "core/text/text.h"
#include "experiment/run/relay.h"

namespace linklab {
namespace {

void check_shell_options(const Arguments& arguments) {
  if (!arguments.has(kAfterDashes)) {
    throw InputError({"linklab shell"}, "the client's command is missing",
                     "Put it last, after two dashes: -- ping -c 3 10.0.0.1");
  }
  if (!arguments.has("--from")) {
    if (arguments.has("--on")) throw InputError({"--on"}, "the client's host is missing", "Name it with --from HOST.");
    return;
  }
  if (arguments.has("--server"))
    throw InputError({"--server"}, "with --from, each command needs a host", "Write --on HOST='COMMAND'.");
  for (const char* option : {"--up", "--down", "--preset"}) {
    if (arguments.has(option))
      throw InputError({option}, "a network of hosts has no links `up` and `down`",
                       "Change its links with --set, as in --set \"core.netem=delay 20ms\".");
  }
}

int run_shell(const Arguments& arguments) {
  check_shell_options(arguments);
  const Scenario scenario = relay_scenario_from(arguments, "shell", {.is_on_hosts = arguments.has("--from")});
  const Time timeout = time_option(arguments, "--wait", "10s");
  const TunBridge::Options hosts = shell_hosts_from(arguments, scenario);
  TunBridge bridge(hosts);
  RunOptions options = run_options_from(arguments, Clock::kReal);
  const result::Result intent = intended_relay(arguments, scenario);
  const auto folder = claim_folder(arguments, intent);
  Recording recording(arguments, scenario, options, true);

  LiveControl live(arguments, scenario, options, bridge.control_sockets());
  bridge.start_servers(timeout, *options.interrupted);
  if (options.interrupted->load()) return kInterrupted;
  options.interrupted = &bridge.was_interrupted();
  options.on_start = [&] { bridge.start_client(); };
  result::Result result = run_relay(scenario, bridge, options);
  const uint64_t failed_connections = bridge.failed_connections();
  const int status = bridge.stop();
  const bool client_was_started = status != 126 && status != 127;
  if (client_was_started && hosts.topology && result.traffic().empty())
    spdlog::warn("no host sent a packet to another");
  if (client_was_started && !hosts.topology && result.traffic(kUp).packets() == 0) {
    spdlog::warn(
        "no packet crossed the links. The client reaches them only by sending to $LINKLAB_PEER, which is {}; "
        "localhost is its own.",
        hosts.hosts[hosts.client].peer.v4);
  }
  if (failed_connections > 0)
    spdlog::warn("{} to the outside found no server", format_count(failed_connections, "connection"));
  *result.mutable_programs() = intent.programs();
  put_out(arguments, result, recording, folder);
  live.finish(result);
  return !passes_check(arguments, result) && status == 0 ? kFailed : status;
}

}  // namespace

Command shell_command() {
  const std::vector<Parameter> own = {
      {"SCENARIO", "", "A file with links `up` and `down`, or with `hosts`. Its senders become cross traffic"},
      {kAfterDashes, "COMMAND...", "The client. $LINKLAB_PEER is the server's address, 10.0.0.1"},
      {"--server", "'COMMAND'", "Run by sh on the far side. Without it, only the kernel answers"},
      {"--from", "HOST", "Run the client on that host of the scenario"},
      {"--on", "HOST='COMMAND'", "Run by sh on that host, before the client", Parameter::Count::kAny},
      {"--forward", "PORT[=ADDR]", "$LINKLAB_PEER:PORT leads to a server outside (127.0.0.1:PORT)",
       Parameter::Count::kAny},
      {"--outside", "", "Beyond the links lies all that this machine can reach"},
      {"--root", "", "The commands are root in their namespaces"},
      {"--wait", "TIME", "How long the client waits for the server to listen (10s)"},
      {"--grace", "TIME", "How long the client has to end after it is signalled (5s)"}};
  return {"shell", "Put any IP traffic between commands through emulated links", own + relay_parameters(),
          "  linklab shell --up 'delay 20ms' --down 'delay 20ms' -- ping -c 3 10.0.0.1\n"
          "  linklab shell --up 'rate 10mbit' --server 'iperf3 -s' -- sh -c 'iperf3 -c $LINKLAB_PEER'\n"
          "  linklab shell --preset 3g --forward 8000 -- curl http://10.0.0.1:8000/\n"
          "  linklab shell network.yaml --on b='iperf3 -s' --from a -- iperf3 -c b",
          run_shell};
}

}  // namespace linklab

#include <fmt/format.h>

#include <spdlog/spdlog.h>
#include "cli/common.h"
#include "cli/console.h"
#include "cli/live_control.h"
#include "cli/recording.h"
#include "cli/relaying.h"
#include "cli/saving.h"
#include "experiment/run/relay.h"
#include "net/proxy/udp_relay.h"

namespace linklab {
namespace {

constexpr uint64_t kUsualClients = 1024;
constexpr uint64_t kMaxClients = 50'000;

Endpoint endpoint_option(const Arguments& arguments, const std::string& option) {
  const Endpoint endpoint = parse_endpoint(arguments.one(option), {option});
  if (option == "--to" && endpoint.port() == 0)
    throw InputError({option}, "nothing listens on port 0", "Give the server's port.");
  return endpoint;
}

int run_proxy(const Arguments& arguments) {
  const auto max_clients = static_cast<uint32_t>(count_option(arguments, "--max-clients", kUsualClients, kMaxClients));
  const Scenario scenario = relay_scenario_from(arguments, "proxy", arguments.one_or("SCENARIO", ""), max_clients);
  const Time idle = time_option(arguments, "--idle", "60s");
  if (idle < std::chrono::milliseconds(1))
    throw InputError({"--idle"}, "clients would expire at once", "Give at least 1ms.");
  UdpRelay relay(
      {endpoint_option(arguments, "--listen"), endpoint_option(arguments, "--to"), scenario.senders[kUp].count, idle});
  RunOptions options = run_options_from(arguments, Clock::kReal);
  const result::Result intent = intended_relay(arguments, scenario);
  const auto folder = claim_folder(arguments, intent);
  Recording recording(arguments, scenario, options);

  LiveControl live(arguments, scenario, options);
  options.on_start = [&] { complain(fmt::format("listening on {}\n", relay.address().text())); };
  result::Result result = run_relay(scenario, relay, options);
  result::Clients& clients = *result.mutable_clients();
  clients.set_seen(relay.counts().clients);
  clients.set_expired(relay.counts().expired);
  clients.set_refused_datagrams(relay.counts().refused);
  clients.set_unreachable_datagrams(relay.counts().unreachable);
  if (clients.seen() == 0)
    spdlog::warn("no packet crossed the links. A client must send UDP to {}.", relay.address().text());
  *result.mutable_programs() = intent.programs();
  put_out(arguments, result, recording, folder);
  live.finish(result);
  // Ctrl-C is the usual way to end a proxy, so it must not hide a failed check.
  return passes_check(arguments, result) ? exit_status(arguments, options, true) : kFailed;
}

}  // namespace

Command proxy_command() {
  const std::vector<Parameter> own = {
      {"SCENARIO", "", "A file with links `up` and `down`. Its senders become cross traffic"},
      {"--listen", "ADDR", "Where clients send: 9000 (on 127.0.0.1), HOST:9000 or [::1]:9000", Parameter::Count::kOne},
      {"--to", "ADDR", "The server's address", Parameter::Count::kOne},
      {"--max-clients", "N", "The largest number of clients at one time (1024)"},
      {"--idle", "TIME", "A client expires after this much silence (60s)"}};
  return {"proxy", "Put a real program's UDP through emulated links", own + relay_parameters(),
          "  linklab proxy --listen 9000 --to 9001 --up 'delay 20ms loss 1%' --down 'delay 20ms'\n"
          "  linklab proxy cellular.yaml --listen '[::1]:9000' --to '[::1]:9001' --duration 1min",
          run_proxy};
}

}  // namespace linklab

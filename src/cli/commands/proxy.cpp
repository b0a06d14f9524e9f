#include <fmt/format.h>

#include <spdlog/spdlog.h>
#include "cli/common.h"
#include "cli/console.h"
#include "cli/live_control.h"
#include "cli/recording.h"
#include "cli/relaying.h"
#include "cli/saving.h"
#include "core/text/text.h"
#include "experiment/run/relay.h"
#include "net/proxy/stream_relay.h"
#include "net/proxy/udp_relay.h"

namespace linklab {
namespace {

constexpr uint64_t kUsualClients = 1024;
constexpr uint64_t kMaxClients = 50'000;
constexpr uint64_t kUsualConnections = 4096;
// Each takes one of the ephemeral ports of a namespace.
constexpr uint64_t kMaxConnections = 25'000;

Endpoint endpoint_option(const Arguments& arguments, const std::string& option) {
  const Endpoint endpoint = parse_endpoint(arguments.one(option), {option});
  if (option == "--to" && endpoint.port() == 0)
    throw InputError({option}, "nothing listens on port 0", "Give the server's port.");
  return endpoint;
}

// `count` is called once the run is over.
int run_through(const Arguments& arguments, const Scenario& scenario, Gateway& gateway, const Endpoint& address,
                const std::function<void(result::Clients&)>& count) {
  RunOptions options = run_options_from(arguments, Clock::kReal);
  const result::Result intent = intended_relay(arguments, scenario);
  const auto folder = claim_folder(arguments, intent);
  Recording recording(arguments, scenario, options, gateway.carries_ip());

  LiveControl live(arguments, scenario, options);
  options.on_start = [&] { complain(fmt::format("listening on {}\n", address.text())); };
  result::Result result = run_relay(scenario, gateway, options);
  count(*result.mutable_clients());
  if (result.clients().seen() == 0) {
    spdlog::warn("no packet crossed the links. A client must {} {}.",
                 arguments.has("--tcp") ? "connect to" : "send UDP to", address.text());
  }
  *result.mutable_programs() = intent.programs();
  put_out(arguments, result, recording, folder);
  live.finish(result);
  // Ctrl-C is the usual way to end a proxy, so it must not hide a failed check.
  return passes_check(arguments, result) ? exit_status(arguments, options, true) : kFailed;
}

int run_udp_proxy(const Arguments& arguments) {
  if (arguments.has("--mtu"))
    throw InputError({"--mtu"}, "a UDP proxy carries whole datagrams, and has no MTU",
                     "Use `linklab shell --forward`, or add --tcp.");
  const auto max_clients = static_cast<uint32_t>(count_option(arguments, "--max-clients", kUsualClients, kMaxClients));
  const Scenario scenario = relay_scenario_from(arguments, "proxy", {max_clients});
  const Time idle = time_option(arguments, "--idle", "60s");
  if (idle < std::chrono::milliseconds(1))
    throw InputError({"--idle"}, "clients would expire at once", "Give at least 1ms.");
  UdpRelay relay(
      {endpoint_option(arguments, "--listen"), endpoint_option(arguments, "--to"), scenario.senders[kUp].count, idle});
  return run_through(arguments, scenario, relay, relay.address(), [&](result::Clients& clients) {
    clients.set_seen(relay.counts().clients);
    clients.set_expired(relay.counts().expired);
    clients.set_refused_datagrams(relay.counts().refused);
    clients.set_unreachable_datagrams(relay.counts().unreachable);
  });
}

void count_connections(const TcpProxyCounts& counts, const char* kind, result::Clients& clients) {
  clients.set_tcp(kind);
  clients.set_seen(counts.connections);
  clients.set_refused_connections(counts.refused);
  clients.set_unreachable_connections(counts.unreachable);
}

int run_tcp_proxy(const Arguments& arguments) {
  if (arguments.has("--idle"))
    throw InputError({"--idle"}, "a TCP connection lasts until it is closed", "Leave out --idle.");
  const TcpProxyOptions options{
      endpoint_option(arguments, "--listen"), endpoint_option(arguments, "--to"),
      static_cast<uint32_t>(count_option(arguments, "--max-clients", kUsualConnections, kMaxConnections)),
      mtu_option(arguments)};
  std::optional<TcpProxy> proxy;
  try {
    proxy.emplace(options);
  } catch (const NamespaceError& error) {
    spdlog::warn("falling back to delay and rate on the byte stream, with no TCP on the links, because linklab {}",
                 split(error.what(), '\n').front());
    const Scenario scenario = relay_scenario_from(arguments, "proxy", {.carries_streams = true});
    StreamRelay relay(options);
    return run_through(arguments, scenario, relay, relay.address(),
                       [&](result::Clients& clients) { count_connections(relay.counts(), "stream", clients); });
  }
  return run_through(arguments, relay_scenario_from(arguments, "proxy", {}), proxy->gateway(), proxy->address(),
                     [&](result::Clients& clients) { count_connections(proxy->counts(), "kernel", clients); });
}

int run_proxy(const Arguments& arguments) {
  return arguments.has("--tcp") ? run_tcp_proxy(arguments) : run_udp_proxy(arguments);
}

}  // namespace

Command proxy_command() {
  const std::vector<Parameter> own = {
      {"SCENARIO", "", "A file with links `up` and `down`. Its senders become cross traffic"},
      {"--listen", "ADDR", "Where clients send: 9000 (on 127.0.0.1), HOST:9000 or [::1]:9000", Parameter::Count::kOne},
      {"--to", "ADDR", "The server's address", Parameter::Count::kOne},
      {"--tcp", "", "Listen for TCP, and not for UDP"},
      {"--max-clients", "N", "The largest number of clients at one time (1024, or 4096 with --tcp)"},
      {"--idle", "TIME", "A client expires after this much silence (60s)"}};
  return {"proxy", "Put a real program's UDP or TCP through emulated links", own + relay_parameters(),
          "  linklab proxy --listen 9000 --to 9001 --up 'delay 20ms loss 1%' --down 'delay 20ms'\n"
          "  linklab proxy --tcp --listen 6380 --to 6379 --preset lte\n"
          "  linklab proxy cellular.yaml --listen '[::1]:9000' --to '[::1]:9001' --duration 1min",
          run_proxy};
}

}  // namespace linklab

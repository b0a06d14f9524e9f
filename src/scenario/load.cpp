#include "scenario/load.h"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "core/limits.h"
#include "core/text/files.h"
#include "core/text/text.h"
#include "scenario/bundled.h"
#include "scenario/formats/data_files.h"
#include "scenario/read/read_network.h"
#include "scenario/read/reader.h"
#include "scenario/read/real_programs.h"
#include "scenario/spec/routing_chain.h"

namespace linklab {
namespace {

constexpr Time kDefaultDuration = std::chrono::seconds(10);

void read_length(const Reader& reader, const schema::Scenario& message, Scenario& scenario) {
  RunLength& length = scenario.length;
  const bool all_arrive_once =
      std::ranges::all_of(message.senders(), [](const auto& sender) { return sender.arrivals().word() == "once"; });
  if (all_arrive_once) scenario.warm_up = Time();
  if (message.has_packets()) {
    length.packets = message.packets();
  } else if (message.has_precision()) {
    if (all_arrive_once)
      throw reader.error(message, "precision", "senders that arrive once cannot run on until a precision is reached",
                         "Remove it, or give a sender a rate.");
    length.precision = message.precision();
  } else if (message.has_duration() || !all_arrive_once) {
    length.duration =
        message.has_duration() ? std::max(to_time(Seconds(message.duration())), Time(1)) : kDefaultDuration;
  }
  if (!message.warmup().has_time()) return;
  scenario.warm_up = to_time(Seconds(message.warmup().time()));
  if (length.duration && *scenario.warm_up >= *length.duration) {
    throw reader.error(
        message, "warmup",
        fmt::format("the warm-up leaves nothing of a run of {}", format_time(to_seconds(*length.duration))),
        "Shorten the warm-up or lengthen the run.");
  }
}

void apply_load(const Reader& reader, const schema::Scenario& message, Scenario& scenario) {
  // This also refuses any path that does not end at a receiver.
  std::vector<double> loads = offered_loads(scenario);
  if (!message.has_load()) return;
  bool has_infinite_servers = false;
  for (size_t i = 0; i < loads.size(); ++i) {
    if (scenario.links[i].queueing.has_infinite_servers() && std::exchange(loads[i], 0) > 0)
      has_infinite_servers = true;
  }
  const double busiest = loads.empty() ? 0 : std::ranges::max(loads);
  if (busiest == 0 && has_infinite_servers) {
    throw reader.error(message, "load",
                       "'load' is a share of the servers, but the links that take time have infinitely many",
                       "Remove 'load' and set the senders' rates, or give a link a number of 'servers'.");
  }
  if (busiest == 0) {
    throw reader.error(message, "load", "no link that packets reach takes any time, so none has a load",
                       "Give a link a 'bandwidth' or a 'service', or remove 'load'.");
  }
  for (SenderSpec& sender : scenario.senders) {
    if (sender.arrivals.kind == Arrivals::Kind::kSaturated || sender.arrivals.kind == Arrivals::Kind::kOnce) {
      throw reader.error(message, "load", in_quotes(sender.name) + " has no rate that 'load' could scale",
                         "Remove 'load', or give the sender a rate.");
    }
    if (sender.arrivals.replay && sender.arrivals.replay->span() == Time()) {
      throw reader.error(message, "load",
                         "the packets of " + in_quotes(sender.name) +
                             " all come at once, so they have no rate that 'load' could scale",
                         "Remove 'load', or replay a file whose times differ.");
    }
    sender.arrivals.stretch = busiest / message.load();
    sender.arrivals.gaps.distribution = sender.arrivals.gaps.distribution.scaled(sender.arrivals.stretch);
  }
}

void check_senders(const Scenario& scenario) {
  uint64_t stations = 0;
  for (const SenderSpec& sender : scenario.senders) {
    stations += sender.count;
    if (stations > limits::kStations) {
      throw InputError(sender.location, "there are more stations than the limit of " + format_count(limits::kStations),
                       "Lower 'count'.");
    }
    if (sender.rate() > limits::kSenderRate * (1 + 1e-9)) {
      throw InputError(sender.location,
                       fmt::format("{} sends {}, above the limit of {}", in_quotes(sender.name),
                                   format_rate(sender.rate()), format_rate(limits::kSenderRate)),
                       "Model time counts nanoseconds. Scale all rates down together: the queues behave the same.");
    }
  }
}

void choose_framing(Scenario& scenario) {
  const bool damages = std::ranges::any_of(scenario.links, &LinkSpec::damages);
  for (SenderSpec& sender : scenario.senders) {
    sender.is_framed = (damages && !sender.tcp) || !sender.code.is_plain();
    const double too_long = sender.size.distribution.survival(8.0 * static_cast<double>(sender.max_payload_bytes));
    if (!sender.is_framed || too_long < 1e-3) continue;
    throw InputError(
        sender.location,
        "the frames of " + in_quotes(sender.name) + " do not fit a datagram, so not all their bits would be real",
        fmt::format("With checks or bit errors, keep 'size' within {}B.", sender.max_payload_bytes));
  }
}

void read_machines(const schema::Scenario& message, Scenario& scenario) {
  const auto add = [&](const auto& nodes) {
    for (const auto& node : nodes) scenario.machines.push_back(node.machine());
  };
  add(message.senders());
  add(message.links());
  add(message.receivers());
  add(message.services());
  scenario.machines.resize(scenario.nodes);
  for (size_t i = 0; i < scenario.senders.size(); ++i) {
    if (scenario.senders[i].from && scenario.machines[i].empty())
      scenario.machines[i] = scenario.machines[*scenario.senders[i].from];
  }
  for (const ServiceSpec& service : scenario.services) {
    for (const ServiceSpec::Replica& replica : service.replicas)
      scenario.machines[replica.node] = scenario.machines[service.node];
  }
}

void add_if_absent(YamlNode& tree, const std::string& key, const std::string& text, bool is_literal) {
  if (tree.find(key) != nullptr) return;
  tree.children.insert(tree.children.begin(), {YamlNode::Kind::kValue, key, text, is_literal, {}, {}});
}

// The document that a result saves also holds the defaults that a later release might change.
std::string complete_and_print(YamlNode& document, const Scenario& scenario, const std::string& files_checksum) {
  std::erase_if(document.children, [](const YamlNode& entry) { return entry.key == "files_checksum"; });
  if (!files_checksum.empty()) document.children.push_back({YamlNode::Kind::kValue, "files_checksum", files_checksum});
  if (scenario.length.duration && !scenario.has_real_senders())
    add_if_absent(document, "duration", quantity_text(to_seconds(kDefaultDuration).value, Dimension::kTime), false);
  add_if_absent(document, "seed", std::to_string(scenario.seed), true);
  add_if_absent(document, "name", scenario.name, false);
  return to_json(document);
}

// Checks the document against the schema, and reads it into a typed scenario. Each step relies on those before it.
Scenario read_scenario(YamlNode& document, const std::string& default_name, const RealProgramNodes* real_programs) {
  resolve_paths(document);
  schema::Scenario message;
  schema::Binder binder;
  binder.bind(document, message);
  if (std::optional<YamlNode> expanded = add_reverse_links_and_hosts(document)) {
    message.Clear();
    binder = {};
    binder.bind(*expanded, message);
  }
  const Reader reader(binder, message);
  if (message.senders().empty()) {
    throw reader.error(message, "senders", "the scenario has no senders",
                       "`linklab examples mm1` prints one to start from.");
  }

  Scenario scenario{.name = message.name().empty() ? default_name : message.name(),
                    .description = message.description(),
                    .seed = message.seed(),
                    .against_mm1 = message.theory() == "M/M/1"};
  read_length(reader, message, scenario);
  for (const auto& sender : message.senders()) scenario.senders.push_back(read_sender(reader, sender));
  for (const auto& link : message.links()) scenario.links.push_back(read_link(reader, link));
  for (const auto& receiver : message.receivers()) scenario.receivers.push_back({receiver.name()});
  read_network(reader, message, scenario);
  if (real_programs != nullptr) real_programs->connect(message, scenario);
  apply_load(reader, message, scenario);
  check_senders(scenario);
  read_access(reader, message, scenario);
  read_arq(reader, message, scenario);
  read_tcp(reader, message, scenario);
  read_services(reader, message, scenario);
  read_faults(reader, message, scenario);
  read_machines(message, scenario);
  choose_framing(scenario);
  const std::string files_checksum = review_files(reader, message, scenario);
  add_warnings(scenario);
  if (real_programs != nullptr) RealProgramNodes::record(scenario, document);
  scenario.json = complete_and_print(document, scenario, files_checksum);
  return scenario;
}

}  // namespace

ScenarioSource scenario_from_text(const std::string& text, const std::string& source) {
  YamlNode tree = parse_tree(text, {printable(source), 1});
  if (tree.find("format") != nullptr && tree.find("runs") != nullptr)
    throw InputError(tree.location, "this is the result of a sweep or a comparison, which has many scenarios",
                     "Its report ends with the command that repeats it.");
  if (const YamlNode* saved = tree.find("scenario"); saved != nullptr && tree.find("format") != nullptr)
    tree = YamlNode(*saved);
  if (tree.kind != YamlNode::Kind::kMap) {
    throw InputError(tree.location, "a scenario is a map of keys, but this is " + tree.describe(),
                     "`linklab examples mm1` prints one to start from.");
  }
  return {std::move(tree), decode_text(std::filesystem::path(source).stem().string(), source)};
}

ScenarioSource open_scenario(const std::string& argument) {
  if (argument == "-") return scenario_from_text(read_text_file(argument), "standard input");
  std::error_code ignored;
  const auto status = std::filesystem::status(argument, ignored);
  const BundledScenario* bundled = find_bundled(argument);
  if (bundled != nullptr && !is_regular_file(status)) return scenario_from_text(std::string(bundled->text), argument);
  if (!exists(status) && argument.find_first_of("./") == std::string::npos) {
    throw InputError({in_quotes(argument)}, "there is no such file or bundled scenario",
                     suggest(argument, bundled_names()));
  }
  ScenarioSource source = scenario_from_text(read_text_file(argument), argument);
  // A pipe has no folder of its own.
  if (is_regular_file(status) && argument != "/dev/stdin")
    resolve_paths(source.tree, std::filesystem::path(argument).parent_path());
  return source;
}

Scenario load_scenario(const ScenarioSource& source, const std::vector<Setting>& settings) {
  YamlNode document = source.tree;
  for (const Setting& setting : settings) apply_setting(document, setting);
  return read_scenario(document, source.name, nullptr);
}

std::vector<std::string> link_key_choices(const std::string& key) {
  return schema::choices_of(schema::key_of(*schema::find_key(*schema::Link::descriptor(), key)));
}

Scenario load_relay_scenario(const ScenarioSource& source, const std::vector<Setting>& settings, uint32_t max_clients) {
  YamlNode document = source.tree;
  RealProgramNodes real_programs(max_clients);
  real_programs.declare(document);
  for (const Setting& setting : settings) apply_setting(document, setting);
  const auto counts_packets = [](const YamlNode& entry) {
    return is_key(entry.key, "packets") || is_key(entry.key, "precision");
  };
  const bool had_packet_count = std::erase_if(document.children, counts_packets) > 0;
  Scenario scenario = read_scenario(document, source.name, &real_programs);
  if (document.find("duration") == nullptr) scenario.length.duration = kLongestTime;
  if (had_packet_count)
    scenario.warnings.emplace_back("'packets' and 'precision' do not apply to real programs, and are ignored");
  return scenario;
}

}  // namespace linklab

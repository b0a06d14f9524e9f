#include "live/controls.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <algorithm>

#include "core/text/text.h"
#include "scenario/schema/yaml_node.h"
#include "scenario/spec/routing_chain.h"

namespace linklab {
namespace {

// The controls of one node.
class ControlGroup {
 public:
  // `written` is the node as the configuration's document has it.
  ControlGroup(std::string name, const YamlNode& written) : name_(std::move(name)), written_(written) {}

  // The controls that are added from now on are folded away at first.
  void begin_rare() { is_rare_ = true; }

  void slider(const std::string& label, const std::string& key, const char* kind, std::optional<double> value) {
    add(label, key, kind, value ? fmt::format("{}", *value) : "null");
  }

  void field(const std::string& label, const std::string& key) {
    const YamlNode* const value = written_.find(key);
    std::string text = value == nullptr ? "" : value->kind == YamlNode::Kind::kValue ? value->text : to_json(*value);
    if (value != nullptr && value->kind != YamlNode::Kind::kValue) std::erase(text, '"');
    add(label, key, "text", json_string(text));
  }

  // A slider moves the one parameter of a constant or exponential time. Other distributions get a field.
  void time(const std::string& key, const TimeDistribution& time) {
    const bool is_exponential = time.distribution.shape() == Distribution::Shape::kExponential;
    if (time.distribution.is_constant() || is_exponential) {
      slider(key, is_exponential ? key + ".exponential" : key, "time", time.mean().value);
    } else {
      field(key, key);
    }
  }

  void add(const std::string& label, const std::string& key, const char* kind, const std::string& json_value) {
    controls_.push_back(fmt::format(R"({{"label":{},"path":{},"kind":"{}","value":{},"rare":{}}})", json_string(label),
                                    json_string(name_.empty() ? key : name_ + "." + key), kind, json_value, is_rare_));
  }

  void append_to(std::vector<std::string>& groups) const {
    if (!controls_.empty())
      groups.push_back(fmt::format(R"({{"name":{},"controls":[{}]}})", json_string(name_), fmt::join(controls_, ",")));
  }

 private:
  std::string name_;
  const YamlNode& written_;
  bool is_rare_ = false;
  std::vector<std::string> controls_;
};

void add_sender_controls(const SenderSpec& sender, ControlGroup& group) {
  const Arrivals& arrivals = sender.arrivals;
  const double rate = rate_of(arrivals.gaps.mean()).value;
  if (arrivals.kind == Arrivals::Kind::kBursts) {
    group.slider("rate while busy", "arrivals.bursts.rate", "rate", rate);
  } else if (arrivals.kind == Arrivals::Kind::kGaps &&
             (arrivals.is_poisson() || arrivals.gaps.distribution.is_constant())) {
    group.slider(sender.count > 1 ? "rate per station" : "rate",
                 arrivals.is_poisson() ? "arrivals.poisson" : "arrivals", "rate", rate);
  } else if (arrivals.kind == Arrivals::Kind::kGaps || arrivals.kind == Arrivals::Kind::kThink) {
    group.field("arrivals", "arrivals");
  }
}

void add_link_controls(const LinkSpec& link, ControlGroup& group) {
  const Netem netem = link.netem.value_or(Netem());
  if (!link.service.distribution.is_zero()) {
    group.time("service", link.service);
  } else if (!link.trace) {
    group.slider("bandwidth", "bandwidth", "bandwidth",
                 link.bandwidth ? std::optional(link.bandwidth->value) : std::nullopt);
  }
  group.time("propagation",
             netem.delay ? TimeDistribution{Distribution::constant(netem.delay->value)} : link.propagation);
  const GilbertElliott& loss = link.impairments.loss;
  loss.to_bad == 0 ? group.slider("loss", "loss", "probability", std::max(loss.when_good, netem.loss.chance))
                   : group.field("loss", "loss");
  const QueueSpec& queue = link.queueing;
  if (queue.buffer_size) {
    group.field("buffer", "buffer");
  } else if (!queue.has_infinite_servers() && (!link.access.is_contention() || link.access.buffered)) {
    group.slider("buffer", "buffer", "count",
                 queue.is_limited() ? std::optional(static_cast<double>(queue.buffer_packets)) : std::nullopt);
  }
  if (link.access.retry == Retry::kProbability)
    group.slider("retry", "retry", "probability", link.access.retry_probability);
  group.add("down", "down", "down", link.is_down ? "true" : "false");

  group.begin_rare();
  if (!netem.varies_delay()) group.time("processing", link.processing);
  group.slider("bit errors", "bit_error_rate", "tiny", link.impairments.bit_error_rate);
  group.slider("duplicate", "duplicate", "probability", std::max(link.impairments.duplicate, netem.duplicate.chance));
  if (link.access.is_contention() && link.access.retry != Retry::kProbability &&
      link.access.retry != Retry::kPseudoBayesian && link.access.method != AccessMethod::kTree)
    group.field("retry", "retry");
  if (link.access.is_statistical()) group.field("shape", "shape");
  for (const char* key : {"police", "reorder", "netem"}) group.field(key, key);
}

bool has_rate_to_scale(const SenderSpec& sender) {
  return sender.arrivals.kind != Arrivals::Kind::kSaturated && sender.arrivals.kind != Arrivals::Kind::kOnce &&
         !sender.is_real();
}

const YamlNode* find_written(const YamlNode& document, const char* section, const std::string& name) {
  const std::vector<YamlNode>& nodes = document.find(section)->children;
  const auto found = std::ranges::find_if(nodes, [&](const YamlNode& node) { return node.find("name")->text == name; });
  return found != nodes.end() ? &*found : nullptr;
}

}  // namespace

std::string controls_json(const Scenario& configuration) {
  constexpr size_t kMaxOfEachKind = 16;
  const YamlNode document = parse_tree(configuration.json, {"the scenario"});
  std::vector<std::string> groups;
  std::vector<double> loads = offered_loads(configuration);
  for (size_t i = 0; i < loads.size(); ++i) loads[i] *= configuration.links[i].queueing.has_infinite_servers() ? 0 : 1;
  if (std::ranges::all_of(configuration.senders, has_rate_to_scale) && !loads.empty() && std::ranges::max(loads) > 0) {
    ControlGroup group("", document);
    group.slider("load", "load", "load", std::ranges::max(loads));
    group.append_to(groups);
  }
  for (size_t i = 0; i < std::min(configuration.senders.size(), kMaxOfEachKind); ++i) {
    const SenderSpec& sender = configuration.senders[i];
    ControlGroup group(sender.name, *find_written(document, "senders", sender.name));
    add_sender_controls(sender, group);
    group.append_to(groups);
  }
  for (size_t i = 0, listed = 0; i < configuration.links.size() && listed < kMaxOfEachKind; ++i) {
    const LinkSpec& link = configuration.links[i];
    const YamlNode* written = find_written(document, "links", link.name);
    // The controls of a two-way link set both directions, so the reverse one is listed only if it has keys of its own.
    if (written == nullptr) written = find_written(document, "links", configuration.links[i - 1].name)->find("reverse");
    if (written == nullptr) continue;
    ControlGroup group(link.name, *written);
    add_link_controls(link, group);
    group.append_to(groups);
    ++listed;
  }
  return fmt::format("[{}]", fmt::join(groups, ","));
}

}  // namespace linklab

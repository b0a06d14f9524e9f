#include "scenario/formats/netem/netem.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "core/random/random.h"
#include "core/text/text.h"
#include "scenario/formats/netem/netem_tokens.h"
#include "scenario/formats/netem/tc_script.h"

namespace linklab {
namespace {

// Estimates by sampling how often a correlated event really occurs, since no simple formula gives it.
double effective_probability(SmoothedChance event) {
  constexpr int kDraws = 400'000;
  Random random(0, "", "smoothing");
  double number = 0.5;
  int hits = 0;
  for (int i = 0; i < kDraws; ++i) {
    number = std::lerp(random.uniform(), number, event.smoothing);
    hits += number < event.chance ? 1 : 0;
  }
  return static_cast<double>(hits) / kDraws;
}

SmoothedChance read_probability(NetemTokens& words, const std::string& what, Netem& netem) {
  SmoothedChance event{words.percentage(what)};
  event.smoothing = words.percentage_or(what, 0);
  if (event.smoothing > 0 && event.chance > 0 && event.chance < 1) {
    const double percent = 100 * effective_probability(event);
    netem.warnings.push_back(
        fmt::format("as in netem, the correlation in '{0} {1:g}% {2:g}%' changes the rate: it is really {3}.{4}", what,
                    100 * event.chance, 100 * event.smoothing,
                    percent < 0.005 ? "under 0.01%" : "about " + format_fixed(percent, decimals_for(percent, 2)) + "%",
                    what == "loss" ? " For bursts of a known rate, use 'loss gemodel'." : ""));
  }
  return event;
}

// `tc qdisc show` prints each parameter's name before its value.
double read_loss_parameter(NetemTokens& words, const std::string& model, std::string_view name,
                           std::optional<double> default_value = std::nullopt) {
  if (words.take_if(name) || !default_value) return words.percentage(model);
  return words.peek().starts_with("1-") ? *default_value : words.percentage_or(model, *default_value);
}

LossStates read_gemodel(NetemTokens& words) {
  const std::string model = "loss gemodel";
  LossStates states;
  states.moves[0][1] = read_loss_parameter(words, model, "p");
  states.moves[1][0] = read_loss_parameter(words, model, "r", 1 - states.moves[0][1]);
  states.loss[1] = read_loss_parameter(words, model, "1-h", 1);
  states.loss[0] = read_loss_parameter(words, model, "1-k", 0);
  return states;
}

// netem counts the states from 1.
LossStates read_four_states(NetemTokens& words) {
  const std::string model = "loss state";
  LossStates states{.loss = {0, 0, 1, 1}};
  auto& moves = states.moves;
  moves[0][2] = read_loss_parameter(words, model, "p13");
  moves[2][0] = read_loss_parameter(words, model, "p31", 1 - moves[0][2]);
  moves[2][1] = read_loss_parameter(words, model, "p32", 0);
  moves[1][2] = read_loss_parameter(words, model, "p23", 1);
  moves[0][3] = read_loss_parameter(words, model, "p14", 0);
  moves[3][0] = 1;
  if (std::max(moves[0][2] + moves[0][3], moves[2][0] + moves[2][1]) <= 1 + 1e-9) return states;
  throw words.error("in 'loss state', the probabilities of leaving a state add up to over 100%",
                    "Keep p13 + p14 and p31 + p32 within 100%.");
}

void read_netem_loss(NetemTokens& words, Netem& netem) {
  if (words.take_if("gemodel")) {
    netem.loss_states = read_gemodel(words);
  } else if (words.take_if("state")) {
    netem.loss_states = read_four_states(words);
  } else {
    words.take_if("random");
    netem.loss = read_probability(words, "loss", netem);
  }
}

void read_netem_delay(NetemTokens& words, Netem& netem) {
  netem.delay = words.time("delay");
  if (!words.has_number()) return;
  netem.jitter = words.time("delay");
  netem.jitter_correlation = words.percentage_or("delay", 0);
}

JitterShape read_jitter_shape(NetemTokens& words) {
  using enum JitterShape;
  constexpr auto kDistributions = std::to_array<std::pair<std::string_view, JitterShape>>(
      {{"uniform", kUniform}, {"normal", kNormal}, {"pareto", kPareto}, {"paretonormal", kParetoNormal}});
  const std::string word = words.take();
  std::vector<std::string> names;
  for (const auto& [name, distribution] : kDistributions) {
    if (name == word) return distribution;
    names.emplace_back(name);
  }
  throw words.error("there is no distribution " + in_quotes(word), suggest(word, names));
}

void read_netem_rate(NetemTokens& words, Netem& netem) {
  const Bandwidth rate = words.rate(netem.warnings);
  if (rate.value > 0) netem.rate = rate;
  if (words.take_if("packetoverhead") || words.has_number()) netem.overhead = words.overhead();
  // A cell size and a cell overhead of zero ask for nothing.
  if (words.take_if("0")) words.take_if("0");
  if (words.has_number() || words.peek() == "cellsize" || words.peek() == "celloverhead")
    throw words.error("cell sizes after 'rate' are not supported",
                      "Fold the cells' cost into the rate or the overhead.");
}

void read_slots(NetemTokens& words, Netem& netem) {
  NetemSlots& slots = netem.slots.emplace();
  if (words.take_if("distribution") || words.take_if("dist")) {
    slots.shape = read_jitter_shape(words);
    slots.gap = words.time("slot");
    slots.jitter = words.time("slot");
  } else {
    const Seconds min = words.time("slot");
    const Seconds max = words.has_number() ? words.time("slot") : min;
    if (max < min)
      throw words.error("the second time of 'slot' is below the first", "Write, for instance, slot 1ms 5ms.");
    slots = {(min + max) / 2, (max - min) / 2};
  }
  // As in netem, zero means no limit.
  while (words.peek() == "packets" || words.peek() == "bytes") {
    if (words.take() == "packets") {
      if (const uint64_t packets = words.count("packets"); packets > 0) slots.packets = packets;
    } else if (const Bits size = words.size("bytes"); size > Bits()) {
      slots.size = size;
    }
  }
}

struct NetemKeyword {
  std::string_view word;
  void (*read)(NetemTokens&, Netem&);
};
constexpr std::array<NetemKeyword, 12> kNetemKeywords = {{
    {"delay", read_netem_delay},
    {"distribution", [](NetemTokens& words, Netem& netem) { netem.jitter_distribution = read_jitter_shape(words); }},
    {"slot", read_slots},
    {"ecn", [](NetemTokens& /*words*/, Netem& netem) { netem.ecn = true; }},
    {"rate", read_netem_rate},
    {"limit", [](NetemTokens& words, Netem& netem) { netem.limit = words.limit(); }},
    {"loss", read_netem_loss},
    {"corrupt", [](NetemTokens& words, Netem& netem) { netem.corrupt = read_probability(words, "corrupt", netem); }},
    {"duplicate",
     [](NetemTokens& words, Netem& netem) { netem.duplicate = read_probability(words, "duplicate", netem); }},
    {"reorder", [](NetemTokens& words, Netem& netem) { netem.reorder = read_probability(words, "reorder", netem); }},
    {"gap", [](NetemTokens& words, Netem& netem) { netem.gap = words.count("gap"); }},
    {"seed", [](NetemTokens& words, Netem& netem) { netem.seed = words.count("seed"); }},
}};

// tc accepts the beginning of a keyword, as in `dist normal`. From three letters on, that is unambiguous.
const NetemKeyword* find_keyword(std::string_view word) {
  if (word == "latency") word = "delay";
  if (word == "drop") word = "loss";
  const auto* const keyword =
      std::ranges::find_if(kNetemKeywords, [&](const NetemKeyword& one) { return one.word.starts_with(word); });
  return word.size() >= 3 && keyword != kNetemKeywords.end() ? keyword : nullptr;
}

const NetemKeyword& take_keyword(NetemTokens& words) {
  const bool is_amount = words.has_number();
  const std::string word = words.take();
  if (const NetemKeyword* keyword = find_keyword(word)) return *keyword;
  if (is_amount)
    throw words.error(in_quotes(word) + " is one value too many", "Put an option such as 'delay' or 'loss' before it.");
  std::vector<std::string> known;
  for (const NetemKeyword& other : kNetemKeywords) known.emplace_back(other.word);
  throw words.error(in_quotes(word) + " is not a netem option", suggest(word, known));
}

void check_netem(const NetemTokens& words, const std::set<std::string_view>& given, Netem& netem) {
  if (netem.limit == 0U)
    throw words.error("'limit 0' would drop every packet", "Give at least 1, or write 'loss 100%'.");
  if (given.contains("distribution") && netem.jitter == Seconds())
    throw words.error("'distribution' needs a jitter", "Write, for instance, delay 100ms 20ms distribution normal.");
  if (netem.reorder.chance > 0 && netem.delay.value_or(Seconds()) == Seconds())
    throw words.error("'reorder' lets packets skip the delay, but there is none", "Add, for instance, delay 10ms.");
  if (netem.gap > 0 && !given.contains("reorder"))
    throw words.error("'gap' needs 'reorder'", "Add, for instance, reorder 25%.");
  if (netem.ecn && netem.loss.chance == 0 && !netem.loss_states)
    throw words.error("'ecn' marks the packets that 'loss' would drop, but there is no loss",
                      "Add, for instance, loss 1%.");
  if (netem.limit && netem.queue.has_limit())
    netem.warnings.emplace_back("netem's 'limit' has no effect, since packets wait in the queue of the other qdisc.");
  if (netem.jitter > Seconds()) {
    netem.warnings.emplace_back(netem.rate
                                    ? "as in netem, 'rate' keeps packets in order, so each waits for slower ones "
                                      "before it. With jitter, that raises the mean delay."
                                    : "as in netem, jitter reorders packets. A 'rate' would keep their order, but also "
                                      "raise the mean delay, since each packet would wait for slower ones before it.");
  }
  if (netem.limit && netem.delay > Seconds())
    netem.warnings.emplace_back("'limit' counts only queued packets here, not those that are being delayed.");
}

}  // namespace

bool is_netem_option(std::string_view word) { return find_keyword(word) != nullptr; }

Netem parse_netem(const std::string& words, const SourceLocation& location) {
  TcScript script = read_tc_script(words, location);
  NetemTokens rest(std::move(script.netem_words), location);
  Netem netem{.warnings = std::move(script.warnings)};
  netem.queue = read_tc_queue(script.qdiscs, location, netem.warnings);
  std::set<std::string_view> given;
  while (!rest.at_end()) {
    const NetemKeyword& keyword = take_keyword(rest);
    if (!given.insert(keyword.word).second)
      throw rest.error(in_quotes(keyword.word) + " is given twice", "Keep one of them.");
    keyword.read(rest, netem);
  }
  check_netem(rest, given, netem);
  return netem;
}

}  // namespace linklab

#include "scenario/formats/markov/chain_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "core/text/text.h"
#include "scenario/formats/markov/matrix_text.h"
#include "scenario/schema/quantity.h"
#include "scenario/schema/yaml_node.h"

namespace linklab {
namespace {

// The tolerance for a row's sum. It accepts thirds written to six decimals.
constexpr double kRowSumTolerance = 1e-5;

// A map, a list or a document marker starts some line of any YAML or JSON chain.
bool is_yaml_chain(const std::string& text, const std::string& source) {
  const std::string name = lower_case(source);
  if (name.ends_with(".csv") || name.ends_with(".tsv")) return false;
  if (name.ends_with(".yaml") || name.ends_with(".yml") || name.ends_with(".json")) return true;
  const std::vector<std::string> lines = split(text, '\n');
  return std::any_of(lines.begin(), lines.end(), [](const std::string& whole) {
    const std::string_view line = trim(whole);
    const auto starts = {"[", "{", "- ", "---", "matrix:", "transitions:", "generator:", "rates:", "birth:", "death:"};
    return std::any_of(starts.begin(), starts.end(), [&](const char* start) { return line.starts_with(start); });
  });
}

MatrixRow chain_list(const YamlNode& list, const std::string& what) {
  if (list.kind != YamlNode::Kind::kList)
    throw InputError(list.location, what + " is " + list.describe() + ", not a list",
                     "Write a list, such as [0.5, 0.5].");
  MatrixRow row{{}, list.location};
  for (const YamlNode& item : list.children) {
    if (item.kind != YamlNode::Kind::kValue)
      throw InputError(item.location, what + " holds " + item.describe(), "Write a single value in each position.");
    row.cells.push_back(item.text);
  }
  return row;
}

double chain_entry(const std::string& text, const SourceLocation& location, const std::string& what) {
  std::optional<double> value = matrix_number(text);
  if (!value) {
    const size_t slash = text.find('/');
    if (!lower_case(text).ends_with("hz") && !text.ends_with("pps") &&
        (slash == std::string::npos || plain_number(text.substr(slash + 1))))
      throw InputError(location, what + " has " + in_quotes(text) + ", which is not a number",
                       "Write a number such as 0.25 or 1/3, or a rate such as 3/s.");
    const bool is_negative = text.starts_with('-');
    value = (is_negative ? -1 : 1) * parse_quantity(text.substr(is_negative ? 1 : 0), Dimension::kRate, location, what);
  }
  if (*value != 0 && (std::abs(*value) > 1e100 || std::abs(*value) < 1e-100))
    throw InputError(location, what + " has " + in_quotes(text) + ", which is out of range",
                     "Write 0, or a number from 1e-100 to 1e100.");
  return *value;
}

// Only the entry at `diagonal` may be negative.
std::vector<double> chain_numbers(const MatrixRow& row, const std::string& what, std::optional<size_t> diagonal = {}) {
  std::vector<double> values;
  for (const std::string& cell : row.cells) {
    const double value = chain_entry(cell, row.location, what);
    if (value < 0 && diagonal != values.size())
      throw InputError(row.location, what + " has the negative entry " + in_quotes(cell),
                       "Only the diagonal of a matrix of rates may be negative.");
    values.push_back(value);
  }
  return values;
}

void add_chain_row(ChainFile& chain, const MatrixRow& row, size_t from, std::optional<bool>& continuous) {
  const std::string what = fmt::format("row {}", from + 1);
  if (row.cells.size() != chain.states.size())
    throw InputError(row.location,
                     fmt::format("{} has {}, but the matrix has {}", what, format_count(row.cells.size(), "number"),
                                 format_count(chain.states.size(), "row")),
                     "Give each state one row and one column.");
  const std::vector<double> values = chain_numbers(row, what, from);
  const double sum = std::accumulate(values.begin(), values.end(), 0.0);
  const bool has_rates = std::abs(sum) <= kRowSumTolerance * std::abs(values[from]);
  const bool has_probabilities = std::abs(sum - 1) <= kRowSumTolerance && values[from] >= 0;
  if (!continuous && (has_rates || has_probabilities)) continuous = has_rates;
  if (!continuous || !(*continuous ? has_rates : has_probabilities)) {
    std::string wanted = "0 or 1";
    if (continuous) wanted = *continuous ? "0" : "1";
    const bool is_sign = values[from] < 0 && std::abs(sum - 1) <= kRowSumTolerance && wanted != "0";
    throw InputError(
        row.location,
        what + (is_sign ? " has a negative probability" : fmt::format(" sums to {:.8g}, not {}", sum, wanted)),
        "Make every row sum to 1 (probabilities) or every row to 0 (rates).");
  }
  for (size_t to = 0; to < values.size(); ++to) {
    if (values[to] > 0) chain.moves.push_back({from, to, has_rates ? values[to] : values[to] / sum});
  }
}

ChainFile numbered_chain(size_t states, const SourceLocation& location) {
  if (states == 0 || states > kMaxChainStates)
    throw InputError(location, "the chain has " + format_count(states, "state"),
                     "Give it from 1 to " + format_count(kMaxChainStates, "state") + ".");
  ChainFile chain;
  for (size_t state = 0; state < states; ++state) chain.states.push_back(std::to_string(state));
  return chain;
}

ChainFile matrix_chain(const std::vector<MatrixRow>& rows, std::optional<bool> continuous,
                       const SourceLocation& location) {
  ChainFile chain = numbered_chain(rows.size(), location);
  for (size_t from = 0; from < rows.size(); ++from) add_chain_row(chain, rows[from], from, continuous);
  chain.continuous = *continuous;
  return chain;
}

ChainFile listed_chain(const YamlNode& matrix, std::optional<bool> continuous) {
  if (matrix.kind != YamlNode::Kind::kList)
    throw InputError(matrix.location, "the matrix is " + matrix.describe(),
                     "Write its rows: [[0.9, 0.1], [0.5, 0.5]].");
  std::vector<MatrixRow> rows;
  for (const YamlNode& row : matrix.children) rows.push_back(chain_list(row, fmt::format("row {}", rows.size() + 1)));
  return matrix_chain(rows, continuous, matrix.location);
}

ChainFile birth_death_chain(const YamlNode& births, const YamlNode& deaths, bool continuous) {
  std::vector<double> up = chain_numbers(chain_list(births, "birth"), "birth");
  std::vector<double> down = chain_numbers(chain_list(deaths, "death"), "death");
  // Lists with an entry for every state have a 0 where no move is possible.
  const bool pads_up = !up.empty() && up.back() == 0;
  const bool pads_down = !down.empty() && down.front() == 0;
  const size_t ups = up.size();
  if (pads_up && (ups == down.size() + 1 || (ups == down.size() && pads_down))) up.pop_back();
  if (pads_down && down.size() == up.size() + 1) down.erase(down.begin());
  if (up.size() != down.size())
    throw InputError(deaths.location,
                     fmt::format("birth has {} and death has {}", format_count(ups, "rate"), down.size()),
                     "List births from state 0 and as many deaths from state 1.");
  ChainFile chain = numbered_chain(up.size() + 1, births.location);
  chain.continuous = continuous;
  up.push_back(0);
  down.insert(down.begin(), 0);
  for (size_t state = 0; state < up.size(); ++state) {
    if (up[state] > 0) chain.moves.push_back({state, state + 1, up[state]});
    if (down[state] > 0) chain.moves.push_back({state, state - 1, down[state]});
    if (continuous) continue;
    const double stay = 1 - up[state] - down[state];
    if (stay < -1e-12)
      throw InputError(births.location, fmt::format("birth and death in state {} sum to more than 1", state),
                       "Write probabilities, or `type: continuous` for rates.");
    if (stay > 1e-12) chain.moves.push_back({state, state, stay});
  }
  return chain;
}

void name_chain_states(ChainFile& chain, const MatrixRow& names) {
  if (names.cells.size() != chain.states.size())
    throw InputError(names.location,
                     format_count(names.cells.size(), "name") + " for " + format_count(chain.states.size(), "state"),
                     "Give each state one name.");
  std::set<std::string> seen;
  for (const std::string& name : names.cells) {
    if (!seen.insert(name).second)
      throw InputError(names.location, "two states are named " + in_quotes(name), "Give each state its own name.");
  }
  chain.states = names.cells;
}

std::vector<double> chain_initial(const ChainFile& chain, const YamlNode& initial) {
  if (initial.kind == YamlNode::Kind::kValue) return start_in_state(chain, initial.text, initial.location);
  std::vector<double> probabilities = chain_numbers(chain_list(initial, "initial"), "initial");
  const double sum = std::accumulate(probabilities.begin(), probabilities.end(), 0.0);
  if (probabilities.size() != chain.states.size() || std::abs(sum - 1) > kRowSumTolerance)
    throw InputError(
        initial.location,
        fmt::format("initial has {} and sums to {:.8g}", format_count(probabilities.size(), "number"), sum),
        fmt::format("Name a state, or list {} probabilities that sum to 1.", chain.states.size()));
  for (double& probability : probabilities) probability /= sum;
  return probabilities;
}

std::optional<bool> declared_continuous(const YamlNode* type) {
  if (type == nullptr) return std::nullopt;
  const std::string word = lower_case(type->text);
  if (word != "discrete" && word != "continuous")
    throw InputError(type->location, "type is " + type->describe(), suggest(word, {"discrete", "continuous"}));
  return word == "continuous";
}

ChainFile keyed_chain(const YamlNode& root) {
  const std::vector<std::string> keys = {"matrix", "transitions", "generator", "rates",   "birth",
                                         "death",  "type",        "states",    "initial", "time"};
  std::vector<const YamlNode*> matrices;
  for (const YamlNode& child : root.children) {
    const auto key = std::find(keys.begin(), keys.end(), child.key);
    if (key == keys.end())
      throw InputError(child.location, in_quotes(child.key) + " is not a key of a chain", suggest(child.key, keys));
    if (*key == "matrix" || *key == "transitions" || *key == "generator" || *key == "rates") matrices.push_back(&child);
  }
  const std::optional<bool> continuous = declared_continuous(root.find("type"));
  const YamlNode* births = root.find("birth");
  const YamlNode* deaths = root.find("death");
  if (matrices.size() == 1 && !births && !deaths) return listed_chain(*matrices.front(), continuous);
  if (matrices.empty() && births && deaths) return birth_death_chain(*births, *deaths, continuous.value_or(true));
  throw InputError(root.location, "the file does not describe exactly one chain",
                   "Give either one `matrix`, or both `birth` and `death`.");
}

}  // namespace

ChainFile parse_chain(const std::string& text, const std::string& source) {
  const SourceLocation top{source, 1};
  if (!is_yaml_chain(text, source)) {
    const MatrixText matrix = read_csv_matrix(text, source);
    ChainFile chain = matrix_chain(matrix.rows, std::nullopt, top);
    if (!matrix.names.empty()) name_chain_states(chain, {matrix.names, matrix.rows.front().location});
    return chain;
  }
  const YamlNode root = parse_tree(text, top);
  if (root.kind != YamlNode::Kind::kMap) return listed_chain(root, std::nullopt);
  ChainFile chain = keyed_chain(root);
  if (const YamlNode* states = root.find("states")) name_chain_states(chain, chain_list(*states, "states"));
  if (const YamlNode* initial = root.find("initial")) chain.initial = chain_initial(chain, *initial);
  if (const YamlNode* time = root.find("time")) {
    const MatrixRow times =
        time->kind == YamlNode::Kind::kValue ? MatrixRow{{time->text}, {}} : chain_list(*time, "time");
    if (times.cells.size() > kMaxChainTimes)
      throw InputError(time->location, "there are too many times", fmt::format("Give at most {}.", kMaxChainTimes));
    for (const std::string& cell : times.cells) chain.times.push_back(parse_chain_time(chain, cell, time->location));
  }
  return chain;
}

double parse_chain_time(const ChainFile& chain, std::string_view text, const SourceLocation& location) {
  if (chain.continuous)
    return parse_quantity(text, plain_number(text) ? Dimension::kNumber : Dimension::kTime, location, "the time");
  for (const std::string_view unit : {"steps", "step"}) {
    if (text.ends_with(unit)) text.remove_suffix(unit.size());
  }
  const uint64_t steps = parse_count(text, location, "the number of steps");
  // A double would round it, and so change the phase of a periodic chain.
  if (steps > uint64_t{1} << 53)
    throw InputError(location, "there are too many steps", "Give at most 2^53, about 9e15.");
  return static_cast<double>(steps);
}

std::vector<double> start_in_state(const ChainFile& chain, const std::string& name, const SourceLocation& location) {
  const auto found = std::find(chain.states.begin(), chain.states.end(), name);
  if (found == chain.states.end())
    throw InputError(location, "there is no state " + in_quotes(name),
                     fmt::format("Name one of the states from {} to {}.", in_quotes(chain.states.front()),
                                 in_quotes(chain.states.back())));
  std::vector<double> start(chain.states.size());
  start[static_cast<size_t>(found - chain.states.begin())] = 1;
  return start;
}

}  // namespace linklab

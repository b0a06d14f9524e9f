#include "scenario/formats/kendall.h"

#include <fmt/format.h>

#include "core/text/text.h"
#include "scenario/schema/quantity.h"

namespace linklab {
namespace {

bool has_infinite_servers(const std::string& field) {
  return field == "inf" || field == "infinity" || field == "\u221e";
}

std::string distribution_named(const std::string& letter, Rate rate, const SourceLocation& location) {
  std::string mean = fmt::format("{}/s", rate.value);
  if (letter == "d") return mean;
  if (letter == "m") return "{exponential: " + mean + "}";
  if (letter.size() > 1 && letter.front() == 'e' && plain_number(letter.substr(1))) {
    return fmt::format("{{erlang: {{mean: {}, stages: {}}}}}", mean,
                       parse_count(letter.substr(1), location, "the number of stages"));
  }
  throw InputError(
      location, in_quotes(letter) + " names no single distribution",
      "Use M, D or E2, E3 and so on. For any other, write M and add --set 'queue.service={uniform: [1s, 3s]}'.");
}

}  // namespace

bool looks_like_kendall(const std::string& text) {
  const std::vector<std::string> fields = split(lower_case(text), '/');
  const auto is_distribution = [](const std::string& field) {
    return !field.empty() && field.size() <= 4 &&
           std::string_view("mdegh").find(field.front()) != std::string_view::npos;
  };
  return fields.size() >= 3 && fields.size() <= 5 && is_distribution(fields[0]) && is_distribution(fields[1]) &&
         text.find('.') == std::string::npos;
}

ScenarioSource kendall_scenario(const std::string& notation, Rate arrival_rate, Rate service_rate) {
  const SourceLocation location{printable(notation)};
  const std::vector<std::string> fields = split(lower_case(notation), '/');
  const auto given = [&](size_t i) { return i < fields.size() && !has_infinite_servers(fields[i]); };
  const auto count = [&](size_t i, const char* what) { return std::to_string(parse_count(fields[i], location, what)); };
  std::string arrivals = fields[0] == "m" ? fmt::format("{{poisson: {}/s}}", arrival_rate.value)
                                          : distribution_named(fields[0], arrival_rate, location);
  if (given(4))
    arrivals = fmt::format("{{think: {}}}, count: {}", distribution_named(fields[0], arrival_rate, location),
                           count(4, "the population"));
  const std::string text = fmt::format(
      "senders: [{{name: source, arrivals: {}, to: queue}}]\nlinks: [{{name: queue, service: {}, servers: {}{}, to: "
      "sink}}]\nreceivers: [{{name: sink}}]",
      arrivals, distribution_named(fields[1], service_rate, location),
      given(2) ? count(2, "the number of servers") : "infinite",
      given(3) ? ", capacity: " + count(3, "the capacity") : "");
  return {parse_tree(text, location), notation};
}

}  // namespace linklab

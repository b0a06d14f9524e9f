#include "scenario/formats/kendall.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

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

// Splits the notation at its slashes. Some textbooks write it as (M/M/1):(FCFS/inf/inf).
std::vector<std::string> kendall_fields(const std::string& notation) {
  std::string text = lower_case(notation);
  std::erase_if(text, [](char letter) { return letter == '(' || letter == ')' || letter == ' '; });
  std::ranges::replace(text, ':', '/');
  return split(text, '/');
}

// Removes the field that names a queue discipline, and returns the link's key for it. Textbooks put it fourth or last.
std::string take_discipline(std::vector<std::string>& fields, const SourceLocation& location) {
  // GD stands for a general discipline, whose means are those of FIFO.
  static const std::map<std::string, std::string> kDisciplines = {{"fcfs", "fifo"}, {"fifo", "fifo"},
                                                                  {"gd", "fifo"},   {"lcfs", "lifo"},
                                                                  {"lifo", "lifo"}, {"ps", "processor_sharing"}};
  const auto is_word = [](const std::string& field) {
    return field.size() > 1 && field.front() >= 'a' && field.front() <= 'z' && !has_infinite_servers(field);
  };
  const auto named = std::find_if(fields.begin() + 3, fields.end(), is_word);
  if (named == fields.end() && fields.size() <= 5) return "";
  const auto known = named == fields.end() ? kDisciplines.end() : kDisciplines.find(*named);
  if (known == kDisciplines.end()) {
    throw InputError(location, in_quotes(named == fields.end() ? fields.back() : *named) + " is not a known discipline",
                     "Use FCFS, LCFS or PS. For any other, leave it out and add --set queue.discipline=NAME.");
  }
  fields.erase(named);
  return known->second == "fifo" ? "" : ", discipline: " + known->second;
}

}  // namespace

bool looks_like_kendall(const std::string& text) {
  const std::vector<std::string> fields = kendall_fields(text);
  const auto is_distribution = [](const std::string& field) {
    return !field.empty() && field.size() <= 4 &&
           std::string_view("mdegh").find(field.front()) != std::string_view::npos;
  };
  return fields.size() >= 3 && fields.size() <= 6 && is_distribution(fields[0]) && is_distribution(fields[1]) &&
         text.find('.') == std::string::npos;
}

ScenarioSource kendall_scenario(const std::string& notation, Rate arrival_rate, Rate service_rate) {
  const SourceLocation location{printable(notation)};
  std::vector<std::string> fields = kendall_fields(notation);
  const std::string discipline = take_discipline(fields, location);
  const auto given = [&](size_t i) { return i < fields.size() && !has_infinite_servers(fields[i]); };
  const auto count = [&](size_t i, const char* what) { return std::to_string(parse_count(fields[i], location, what)); };
  std::string arrivals = fields[0] == "m" ? fmt::format("{{poisson: {}/s}}", arrival_rate.value)
                                          : distribution_named(fields[0], arrival_rate, location);
  if (given(4))
    arrivals = fmt::format("{{think: {}}}, count: {}", distribution_named(fields[0], arrival_rate, location),
                           count(4, "the population"));
  const std::string text = fmt::format(
      "senders: [{{name: source, arrivals: {}, to: queue}}]\nlinks: [{{name: queue, service: {}, servers: {}{}{}, to: "
      "sink}}]\nreceivers: [{{name: sink}}]",
      arrivals, distribution_named(fields[1], service_rate, location),
      given(2) ? count(2, "the number of servers") : "infinite",
      given(3) ? ", capacity: " + count(3, "the capacity") : "", discipline);
  return {parse_tree(text, location), notation};
}

}  // namespace linklab

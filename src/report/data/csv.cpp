#include "report/data/csv.h"

#include <fmt/format.h>

#include <cmath>

#include "core/text/text.h"

namespace linklab {
namespace {

std::string csv_number(bool is_known, double number) {
  return is_known && std::isfinite(number) ? fmt::format("{}", number) : "";
}

void add_metric_row(const std::string& start, const result::Metric& metric, std::string& csv) {
  csv += fmt::format("{},{},{},{},{},{}\n", start, csv_number(metric.has_measured(), metric.measured()),
                     csv_number(metric.has_low(), metric.low()), csv_number(metric.has_high(), metric.high()),
                     csv_number(metric.has_predicted(), metric.predicted()), csv_field(metric.verdict()));
}

// Adds a row for every metric and count in the message. `start` is the text of each row up to the metric's name.
void add_rows(const std::string& start, const google::protobuf::Message& message, std::string& csv) {
  using google::protobuf::FieldDescriptor;
  const auto& values = *message.GetReflection();
  std::vector<const FieldDescriptor*> fields;
  values.ListFields(message, &fields);
  for (const FieldDescriptor* field : fields) {
    const std::string named = start + std::string(field->name());
    if (field->message_type() == result::Metric::descriptor() && field->is_repeated()) {
      for (int n = 0; n < values.FieldSize(message, field); ++n) {
        add_metric_row(fmt::format("{}.{}", named, n),
                       static_cast<const result::Metric&>(values.GetRepeatedMessage(message, field, n)), csv);
      }
    } else if (field->message_type() == result::Metric::descriptor()) {
      add_metric_row(named, static_cast<const result::Metric&>(values.GetMessage(message, field)), csv);
    } else if (field->message_type() == result::Dropped::descriptor()) {
      add_rows(named + ".", values.GetMessage(message, field), csv);
    } else if (field->cpp_type() == FieldDescriptor::CPPTYPE_UINT64) {
      csv += fmt::format("{},{},,,,\n", named, values.GetUInt64(message, field));
    } else if (field->cpp_type() == FieldDescriptor::CPPTYPE_DOUBLE &&
               message.GetDescriptor() == result::Fidelity::descriptor()) {
      csv += fmt::format("{},{},,,,\n", named, values.GetDouble(message, field));
    }
  }
}

void add_run_rows(const std::string& settings, const result::Result& run, std::string& csv) {
  const std::string start =
      fmt::format("{},{}{},", csv_field(run.has_label() ? run.label() : run.name()), settings, run.replication());
  const auto add_nodes = [&](std::string_view kind, const auto& nodes) {
    for (const auto& node : nodes) add_rows(fmt::format("{}{},{},", start, kind, csv_field(node.name())), node, csv);
  };
  add_rows(start + "total,total,", run.total(), csv);
  add_nodes("sender", run.senders());
  add_nodes("link", run.links());
  add_nodes("service", run.services());
  for (int i = 0; i < run.phases_size(); ++i) {
    const result::Phase& phase = run.phases(i);
    const std::string kind = fmt::format("phases.{}.", i);
    for (const auto& [name, time] : {std::pair("from", phase.from()), {"time", phase.time()}})
      csv += fmt::format("{}{}total,total,{},{},,,,\n", start, kind, name, time);
    add_rows(start + kind + "total,total,", phase.total(), csv);
    add_nodes(kind + "sender", phase.senders());
    add_nodes(kind + "link", phase.links());
  }
  if (run.clock() == "real") add_rows(start + "fidelity,fidelity,", run.fidelity(), csv);
}

constexpr std::string_view kCsvColumns = "replication,kind,node,figure,measured,low,high,predicted,verdict\n";

}  // namespace

std::string to_csv(const Document& document) {
  std::string csv = "run,";
  if (const auto* run = std::get_if<result::Result>(&document)) {
    add_run_rows("", *run, csv.append(kCsvColumns));
    return csv;
  }
  const auto& all = std::get<result::Runs>(document);
  for (const result::Axis& axis : all.axes()) csv += csv_field(axis.path()) + ",";
  csv += kCsvColumns;
  // A sweep's runs follow the order of its points.
  auto run = all.runs().begin();
  for (const result::Point& point : all.points()) {
    std::string settings;
    for (const std::string& value : point.values()) settings += csv_field(value) + ",";
    for (uint32_t i = 0; i < point.replications(); ++i) add_run_rows(settings, *run++, csv);
  }
  for (; run != all.runs().end(); ++run) add_run_rows("", *run, csv);
  return csv;
}

}  // namespace linklab

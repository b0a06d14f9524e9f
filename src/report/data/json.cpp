#include "report/data/json.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/text/text.h"

namespace linklab {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

void write_message(const Message& message, size_t depth, std::string& out);

void new_line(size_t depth, std::string& out) { out.append("\n").append(2 * depth, ' '); }

// `index` is used only for a repeated field.
void write_value(const Message& message, const FieldDescriptor* field, int index, size_t depth, std::string& out) {
  const auto& values = *message.GetReflection();
  const bool repeated = field->is_repeated();
  switch (field->cpp_type()) {
    case FieldDescriptor::CPPTYPE_MESSAGE:
      write_message(repeated ? values.GetRepeatedMessage(message, field, index) : values.GetMessage(message, field),
                    depth, out);
      break;
    case FieldDescriptor::CPPTYPE_DOUBLE: {
      const double number =
          repeated ? values.GetRepeatedDouble(message, field, index) : values.GetDouble(message, field);
      out += std::isfinite(number) ? fmt::format("{}", number) : "null";
      break;
    }
    case FieldDescriptor::CPPTYPE_STRING: {
      const std::string text =
          repeated ? values.GetRepeatedString(message, field, index) : values.GetString(message, field);
      out += field->type() == FieldDescriptor::TYPE_BYTES ? text : json_string(text);
      break;
    }
    case FieldDescriptor::CPPTYPE_BOOL:
      out += values.GetBool(message, field) ? "true" : "false";
      break;
    case FieldDescriptor::CPPTYPE_UINT32:
      out += std::to_string(values.GetUInt32(message, field));
      break;
    default:
      out += std::to_string(values.GetUInt64(message, field));
  }
}

void write_list(const Message& message, const FieldDescriptor* field, size_t depth, std::string& out) {
  const int size = message.GetReflection()->FieldSize(message, field);
  const bool in_lines = field->message_type() != nullptr && size > 0;
  out += '[';
  for (int i = 0; i < size; ++i) {
    if (i > 0) out += in_lines ? "," : ", ";
    if (in_lines) new_line(depth + 1, out);
    write_value(message, field, i, depth + 1, out);
  }
  if (in_lines) new_line(depth, out);
  out += ']';
}

// A message of plain values takes one line.
void write_message(const Message& message, size_t depth, std::string& out) {
  const auto& type = *message.GetDescriptor();
  std::vector<const FieldDescriptor*> fields;
  for (int i = 0; i < type.field_count(); ++i) {
    const FieldDescriptor* field = type.field(i);
    const auto& values = *message.GetReflection();
    // A result's lists of nodes are printed even when empty.
    const bool always = &type == result::Result::descriptor();
    if (field->is_repeated() ? always || values.FieldSize(message, field) > 0 : values.HasField(message, field))
      fields.push_back(field);
  }
  const bool in_lines = std::ranges::any_of(fields, [](const auto* field) { return field->message_type() != nullptr; });
  out += '{';
  for (const FieldDescriptor* field : fields) {
    if (field != fields.front()) out += in_lines ? "," : ", ";
    if (in_lines) new_line(depth + 1, out);
    out.append("\"").append(field->name()).append("\": ");
    field->is_repeated() ? write_list(message, field, depth + 1, out) : write_value(message, field, 0, depth + 1, out);
  }
  if (in_lines) new_line(depth, out);
  out += '}';
}

}  // namespace

std::string to_json(const Message& message) {
  std::string json;
  write_message(message, 0, json);
  return json + '\n';
}

}  // namespace linklab

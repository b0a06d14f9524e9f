#pragma once

#include <string>

#include "report/data/document.h"

namespace linklab {

// Writes a result message as JSON. The printer of Protocol Buffers is not used, because it puts 64-bit counts in
// quotes. Numbers that are not finite become null, and `bytes` fields are copied as JSON text.
std::string to_json(const google::protobuf::Message& message);

inline std::string document_json(const Document& document) {
  return std::visit([](const auto& message) { return to_json(message); }, document);
}

}  // namespace linklab

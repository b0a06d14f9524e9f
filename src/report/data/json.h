#pragma once

#include <string>

#include "report/data/document.h"

namespace linklab {

// Plain JSON. Protocol Buffers' own printer would put 64-bit counts in quotes.
std::string to_json(const google::protobuf::Message& message);

inline std::string document_json(const Document& document) {
  return std::visit([](const auto& message) { return to_json(message); }, document);
}

}  // namespace linklab

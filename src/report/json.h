#pragma once

#include <string>

#include "result.pb.h"

namespace linklab {

// Plain JSON. Protocol Buffers' own printer would put 64-bit counts in quotes.
std::string to_json(const google::protobuf::Message& message);

}  // namespace linklab

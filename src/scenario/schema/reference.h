#pragma once

#include <string>

// Generates documentation of the scenario keys from proto/scenario.proto.
namespace linklab {

// Returns the Markdown text of docs/reference.md.
std::string reference_page();
// Returns a JSON Schema for editors. It accepts only the canonical spelling of each key and choice.
std::string json_schema();

}  // namespace linklab

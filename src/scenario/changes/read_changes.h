#pragma once

#include "scenario/read/reader.h"
#include "scenario/schema/yaml_node.h"

namespace linklab {

// Reads the `changes` of a scenario that is otherwise complete, and checks each configuration that they lead to.
void read_changes(const Reader& reader, const schema::Scenario& message, const YamlNode& document, Control control,
                  Scenario& scenario);

}  // namespace linklab

#pragma once

#include "scenario/read/reader.h"
#include "scenario/schema/yaml_node.h"

namespace linklab {

// A two-way network is loaded as an ordinary one. Each link with `between` becomes two one-way links, each host becomes
// a receiver, and each sender with `from` gets a fixed route.

// Returns the document with the reverse links and the hosts' receivers added, or nothing if it needs none. The document
// must have been checked against the schema.
std::optional<YamlNode> add_reverse_links_and_hosts(const YamlNode& document);

// Finds the routes. This comes once the senders, links and receivers are read.
void read_network(const Reader& reader, const schema::Scenario& message, Scenario& scenario);

}  // namespace linklab

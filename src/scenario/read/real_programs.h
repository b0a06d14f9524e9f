#pragma once

#include "scenario/read/reader.h"
#include "scenario/schema/yaml_node.h"

namespace linklab {

// What `proxy` and `shell` add to a scenario: the links `up` and `down`, a real sender before each, and a receiver at
// which real packets leave. The loader calls the three functions in order, during its one pass over the scenario.
class RealProgramNodes {
 public:
  explicit RealProgramNodes(uint32_t max_clients) : max_clients_(max_clients) {}

  // Declares the nodes that the document lacks. This comes before the settings, so that --set can name them.
  void declare(YamlNode& document);
  // Gives the two real senders their routes and their number of stations, once the nodes are typed.
  void connect(const schema::Scenario& message, Scenario& scenario) const;
  // Writes those routes and numbers into the document that is saved with the result.
  static void record(const Scenario& scenario, YamlNode& document);

 private:
  uint32_t max_clients_;
  std::string exit_ = "outside";
};

}  // namespace linklab

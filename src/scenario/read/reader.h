#pragma once

#include <map>
#include <string>
#include <vector>

#include "scenario/schema/binder.h"
#include "scenario/spec/scenario.h"

namespace linklab {

// What is needed to turn any part of a bound scenario into its typed form: where each value stood, and the nodes'
// names.
class Reader {
 public:
  // Refuses names that clash.
  Reader(const schema::Binder& binder, const schema::Scenario& scenario);

  const SourceLocation& location(const schema::Message& message, const std::string& key = "") const {
    return binder_.location(message, key);
  }
  bool given(const schema::Message& message, const std::string& key) const { return binder_.given(message, key); }
  InputError error(const schema::Message& message, const std::string& key, const std::string& cause,
                   const std::string& fix) const {
    return {location(message, key), cause, fix};
  }

  // The value that stands for a word which the schema has accepted.
  template <class Value>
  static Value choice(const std::string& word, const std::map<std::string, Value>& values) {
    return values.at(word);
  }
  static DisciplineKind discipline(const schema::Link& link);
  static AccessMethod access_method(const schema::Link& link);
  // Whether the schema allows that key under the link's access method.
  static bool access_takes(const schema::Link& link, const std::string& key);

  Distribution distribution(const schema::Dist& dist) const;
  TimeDistribution times(const schema::Dist& dist) const { return {distribution(dist)}; }

  NodeId node(const std::string& name, const SourceLocation& location) const;
  // A node that packets can be sent to.
  NodeId destination(const std::string& name, const SourceLocation& location) const;
  bool is_link(NodeId node) const { return node >= first_link_ && node < first_receiver_; }
  // `owner` is the sender or link that holds `to` and `balance`.
  Target target(const schema::Message& owner, const schema::Target& to, const std::string& balance) const;
  // Links, followed by one receiver if `ends_at_receiver`.
  std::vector<NodeId> route(const schema::Route& route, bool ends_at_receiver) const;

 private:
  void check_sum(double sum, const schema::Message& message) const;

  const schema::Binder& binder_;
  std::map<std::string, NodeId> nodes_;
  std::vector<std::string> destinations_;
  NodeId first_link_;
  NodeId first_receiver_;
};

SenderSpec read_sender(const Reader& reader, const schema::Sender& sender);
LinkSpec read_link(const Reader& reader, const schema::Link& link);
// Comes after all nodes are read, since it depends on which senders reach each link.
void read_access(const Reader& reader, const schema::Scenario& message, Scenario& scenario);
// It depends on the links that each sender passes.
void read_arq(const Reader& reader, const schema::Scenario& message, Scenario& scenario);
// Says what the `trace` and `replay` files hold, and fits the run's length to them.
// Returns a checksum of their contents, which is empty if there are none.
std::string review_files(const Reader& reader, const schema::Scenario& message, Scenario& scenario);

// These depend on all other nodes.
void read_services(const Reader& reader, const schema::Scenario& message, Scenario& scenario);
void read_faults(const Reader& reader, const schema::Scenario& message, Scenario& scenario);

}  // namespace linklab

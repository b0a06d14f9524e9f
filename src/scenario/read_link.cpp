#include "scenario/reader.h"

namespace linklab {

LinkSpec read_link(const Reader& reader, const schema::Link& link) {
  LinkSpec spec{.name = link.name(), .place = reader.place(link)};
  if (link.has_bandwidth()) spec.bandwidth = Bandwidth(link.bandwidth());
  if (link.has_service()) spec.service = reader.times(link.service());
  spec.processing = reader.times(link.processing());
  spec.propagation = reader.times(link.propagation());
  spec.reorder = link.reorder();
  spec.to = reader.target(link, link.to(), link.balance());
  return spec;
}

}  // namespace linklab

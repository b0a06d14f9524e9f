#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "scenario/formats/netem/tc_script.h"
#include "scenario/spec/token_bucket_spec.h"

namespace linklab {

// What tc commands for tbf, htb, codel, fq_codel and pie ask of a link's queue.
struct TcQueue {
  std::optional<TokenBucketSpec> shaper;
  // The name of a queue discipline, which may be empty, and the values of its scenario keys.
  std::string discipline;
  std::map<std::string, double> keys;
  std::optional<uint64_t> limit_packets;
  std::optional<Bits> limit_size;

  bool has_limit() const { return limit_packets || limit_size; }
  bool operator==(const TcQueue&) const = default;
};

// Takes at most one shaper and one discipline. Throws InputError for an option that is invalid or cannot be applied.
TcQueue read_tc_queue(const std::vector<TcQdisc>& qdiscs, const SourceLocation& location,
                      std::vector<std::string>& warnings);

}  // namespace linklab

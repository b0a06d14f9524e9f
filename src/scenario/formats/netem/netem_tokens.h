#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/error.h"
#include "core/units.h"

namespace linklab {

// Steps through netem's options, and reads values in tc's units, which differ slightly from those of a scenario. The
// methods that read a value consume it, and throw InputError if it is invalid.
class NetemTokens {
 public:
  NetemTokens(std::vector<std::string> words, SourceLocation location)
      : words_(std::move(words)), location_(std::move(location)) {}

  bool at_end() const { return next_ == words_.size(); }
  // Returns the next token in lower case, or an empty string at the end.
  std::string peek() const { return at_end() ? "" : words_[next_]; }
  std::string take() { return at_end() ? "" : words_[next_++]; }
  bool take_if(std::string_view word) { return peek() == word && !take().empty(); }
  bool has_number() const;

  // `what` names the option that the value belongs to, for error messages.
  Seconds time(const std::string& what);
  Bandwidth rate(std::vector<std::string>& warnings);
  double percentage(const std::string& what);
  double percentage_or(const std::string& what, double default_value) {
    return has_number() ? percentage(what) : default_value;
  }
  uint64_t count(const std::string& what);
  Bits size(const std::string& what);
  // A number of packets.
  uint64_t limit();
  // Reads a whole number of bytes, which may be negative.
  Bits overhead();

  InputError error(const std::string& cause, const std::string& fix) const { return {location_, cause, fix}; }

 private:
  struct Amount {
    double number = 0;
    std::string unit;
    std::string text;
  };
  Amount amount(const std::string& what, const std::string& example);

  std::vector<std::string> words_;
  size_t next_ = 0;
  SourceLocation location_;
};

}  // namespace linklab

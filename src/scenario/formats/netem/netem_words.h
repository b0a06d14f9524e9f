#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/error.h"
#include "core/units.h"

namespace linklab {

// Hands out netem's words one by one, and reads amounts in tc's units, which are not quite those of a scenario.
class NetemWords {
 public:
  NetemWords(const std::string& text, SourceLocation location);

  bool at_end() const { return next_ == words_.size(); }
  // In lower case, or empty at the end.
  std::string peek() const { return at_end() ? "" : words_[next_]; }
  std::string take() { return at_end() ? "" : words_[next_++]; }
  bool take_if(std::string_view word) { return peek() == word && !take().empty(); }
  bool has_number() const;

  // `what` is the word that the amount belongs to.
  Seconds time(const std::string& what);
  Bandwidth rate(std::vector<std::string>& warnings);
  double share(const std::string& what);
  double share_or(const std::string& what, double usual) { return has_number() ? share(what) : usual; }
  uint64_t count(const std::string& what);
  // A whole number of bytes, of either sign.
  Bits overhead();

  InputError error(const std::string& cause, const std::string& fix) const { return {place_, cause, fix}; }

 private:
  struct Amount {
    double number = 0;
    std::string unit;
    std::string text;
  };
  Amount amount(const std::string& what, const std::string& example);

  std::vector<std::string> words_;
  size_t next_ = 0;
  SourceLocation place_;
};

}  // namespace linklab

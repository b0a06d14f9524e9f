#include "scenario/formats/netem/tc_queue.h"

#include <fmt/format.h>
#include <algorithm>
#include <charconv>
#include <functional>
#include <set>

#include "core/text/text.h"
#include "scenario/formats/netem/netem_tokens.h"

namespace linklab {
namespace {

// The number of a class, as in "1:10" or "0x10". tc reads it as hexadecimal.
std::optional<uint32_t> minor_number(std::string_view id) {
  id.remove_prefix(id.find(':') + 1);
  if (id.starts_with("0x")) id.remove_prefix(2);
  uint32_t number = 0;
  const auto [end, failure] = std::from_chars(id.begin(), id.end(), number, 16);
  return failure == std::errc() && end == id.end() ? std::optional(number) : std::nullopt;
}

class TcQueueReader {
 public:
  TcQueueReader(const SourceLocation& location, std::vector<std::string>& warnings)
      : words_({}, location), location_(location), warnings_(warnings) {}

  TcQueue read(const std::vector<TcQdisc>& qdiscs) {
    for (const TcQdisc& qdisc : qdiscs) {
      name_ = qdisc.name;
      words_ = NetemTokens(qdisc.words, location_);
      if (name_ == "tbf") {
        read_tbf(qdisc.precedes_netem || qdiscs.size() > 1);
      } else if (name_ != "htb") {
        read_discipline();
      } else if (qdisc.is_class || std::ranges::count(qdisc.words, "rate") > 0) {
        read_htb_class(qdisc);
      } else {
        read_htb_qdisc();
      }
    }
    if (htb_default_ && !htb_class_)
      throw words_.error("htb has no class, so it sets no rate", "Add `tc class add ... htb rate 1mbit`.");
    if (htb_default_ && minor_number(*htb_default_) != minor_number(*htb_class_)) {
      throw words_.error("htb's 'default' does not name its class, so in Linux no packet would be shaped",
                         fmt::format("Write `htb default {:x}`.", minor_number(*htb_class_).value_or(1)));
    }
    return std::move(queue_);
  }

 private:
  using Options = std::map<std::string, std::function<void()>>;

  void read_options(const Options& options) {
    std::set<std::string> given;
    while (!words_.at_end()) {
      const std::string word = words_.take();
      const auto option = options.find(word);
      if (option == options.end()) {
        std::vector<std::string> known;
        for (const auto& [other, read] : options) known.push_back(other);
        throw words_.error(fmt::format("{} is not an option of {} that linklab can apply", in_quotes(word), name_),
                           suggest(word, known));
      }
      if (!given.insert(word).second) throw words_.error(in_quotes(word) + " is given twice", "Keep one of them.");
      option->second();
    }
  }

  // Reads past an option and its value, and says so.
  std::function<void()> without_effect(const std::string& option, const std::string& reason) {
    return [=, this] {
      if (words_.take().empty())
        throw words_.error("'" + option + "' needs a value", "Add one, or leave the option out.");
      warnings_.push_back(fmt::format("{}'s '{}' has no effect, since {}.", name_, option, reason));
    };
  }

  void set_shaper(const TokenBucketSpec& shaper) {
    if (queue_.shaper)
      throw words_.error("there is more than one tbf or class of htb", "Keep one, or give each a link of its own.");
    if (shaper.rate == Bandwidth())
      throw words_.error(name_ + " needs a 'rate' above zero", "Add, for instance, rate 1mbit.");
    if (shaper.burst == Bits())
      throw words_.error(name_ + " needs a 'burst' above zero", "Add, for instance, burst 10kb.");
    queue_.shaper = shaper;
  }

  // A qdisc inside tbf takes the place of its queue.
  void read_tbf(bool has_inner_qdisc) {
    TokenBucketSpec shaper;
    std::optional<Bits> limit;
    std::optional<Seconds> latency;
    const auto read_burst = [&] { shaper.burst = words_.size("burst"); };
    const auto read_latency = [&] { latency = words_.time("latency"); };
    read_options({{"rate", [&] { shaper.rate = words_.rate(warnings_); }},
                  {"burst", read_burst},
                  {"buffer", read_burst},
                  {"maxburst", read_burst},
                  {"latency", read_latency},
                  {"lat", read_latency},
                  {"limit", [&] { limit = words_.size("limit"); }},
                  {"overhead", [&] { shaper.overhead = words_.size("overhead"); }}});
    set_shaper(shaper);
    if (limit.has_value() == latency.has_value())
      throw words_.error("tbf needs either 'latency' or 'limit'", "Give one of them, for instance latency 50ms.");
    if (has_inner_qdisc) {
      warnings_.push_back(
          fmt::format("as in Linux, tbf's '{}' has no effect, since the qdisc inside it holds the packets.",
                      limit ? "limit" : "latency"));
    } else {
      queue_.limit_size = limit ? *limit : Bits(shaper.rate.value * latency->value) + shaper.burst;
    }
  }

  void read_htb_qdisc() {
    htb_default_ = "0";
    const std::string reason = "there is one class";
    read_options({{"default", [&] { htb_default_ = words_.take(); }},
                  {"r2q", without_effect("r2q", reason)},
                  {"direct_qlen", without_effect("direct_qlen", reason)},
                  {"direct_packets_stat", [&] { words_.count("direct_packets_stat"); }}});
  }

  // The only class has none to borrow from, so the lower of its two rates holds, with that rate's burst.
  void read_htb_class(const TcQdisc& qdisc) {
    TokenBucketSpec shaper{.burst = bytes(1600), .allows_debt = true};
    TokenBucketSpec ceiling = shaper;
    const std::string reason = "there is one class";
    read_options({{"rate", [&] { shaper.rate = words_.rate(warnings_); }},
                  {"burst", [&] { shaper.burst = words_.size("burst"); }},
                  {"ceil", [&] { ceiling.rate = words_.rate(warnings_); }},
                  {"cburst", [&] { ceiling.burst = words_.size("cburst"); }},
                  {"overhead", [&] { shaper.overhead = ceiling.overhead = words_.size("overhead"); }},
                  {"prio", without_effect("prio", reason)},
                  {"quantum", without_effect("quantum", reason)}});
    if (ceiling.rate == Bandwidth()) ceiling.rate = shaper.rate;
    if (ceiling.rate > shaper.rate)
      warnings_.emplace_back(
          "as in Linux, htb's 'ceil' adds nothing to its 'rate', since the class has none to borrow from.");
    if (ceiling.rate == shaper.rate && ceiling.burst < shaper.burst)
      warnings_.emplace_back(
          "as in Linux, htb's 'burst' is limited by its 'cburst', which is 1600b unless it is given.");
    set_shaper(std::pair(ceiling.rate, ceiling.burst) < std::pair(shaper.rate, shaper.burst) ? ceiling : shaper);
    htb_class_ = qdisc.class_id;
  }

  std::function<void()> time_key(const std::string& option, const std::string& key) {
    return [=, this] { set_key(option, key, words_.time(option).value, 1e-6); };
  }

  void set_key(const std::string& option, const std::string& key, double value, double min, double max = 1e12) {
    if (value < min || value > max)
      throw words_.error(fmt::format("{}'s '{}' is out of range", name_, option), "Leave it out to get the default.");
    queue_.keys[key] = value;
  }

  void read_discipline() {
    if (!queue_.discipline.empty())
      throw words_.error(fmt::format("both {} and {} would manage the queue", queue_.discipline, name_),
                         "Keep one of them.");
    queue_.discipline = name_;
    const bool is_fair = name_ == "fq_codel";
    queue_.limit_packets = is_fair ? 10'240 : 1000;
    queue_.keys["ecn"] = is_fair ? 1 : 0;
    Options options = {{"limit", [&] { queue_.limit_packets = words_.limit(); }},
                       {"target", time_key("target", "target")},
                       {"ecn", [&] { queue_.keys["ecn"] = 1; }},
                       {"noecn", [&] { queue_.keys["ecn"] = 0; }}};
    if (name_ == "pie") {
      // Linux counts the two weights in sixteenths.
      for (const std::string key : {"alpha", "beta"})
        options[key] = [key, this] { set_key(key, key, static_cast<double>(words_.count(key)) / 16, 0, 2); };
      options["tupdate"] = time_key("tupdate", "update_interval");
      options["nobytemode"] = options["no_dq_rate_estimator"] = [] {};
    } else {
      options["interval"] = time_key("interval", "interval");
    }
    if (is_fair) {
      options["flows"] = [&] { set_key("flows", "flows", static_cast<double>(words_.count("flows")), 1, 65'536); };
      options["quantum"] = [&] { set_key("quantum", "quantum", words_.size("quantum").value, 8); };
      options["memory_limit"] = without_effect("memory_limit", "only 'limit' bounds the queue here");
      options["drop_batch"] = without_effect("drop_batch", "an overflow here always drops at most 64 packets");
    }
    read_options(options);
  }

  NetemTokens words_;
  const SourceLocation& location_;
  std::vector<std::string>& warnings_;
  std::string name_;
  std::optional<std::string> htb_default_;
  std::optional<std::string> htb_class_;
  TcQueue queue_;
};

}  // namespace

TcQueue read_tc_queue(const std::vector<TcQdisc>& qdiscs, const SourceLocation& location,
                      std::vector<std::string>& warnings) {
  return TcQueueReader(location, warnings).read(qdiscs);
}

}  // namespace linklab

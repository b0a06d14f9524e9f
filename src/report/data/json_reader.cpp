#include "report/data/json_reader.h"

#include <fmt/format.h>
#include <rapidjson/error/en.h>
#include <rapidjson/reader.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "core/error.h"
#include "core/limits.h"
#include "core/text/files.h"
#include "core/text/text.h"

namespace linklab {
namespace {

using Field = google::protobuf::FieldDescriptor;

constexpr size_t kMaxResultBytes = size_t{2} << 30;
constexpr const char* kWantedInput = "Give a file that --json or --out wrote, or an --out folder.";

template <class Number>
bool read_number(std::string_view text, Number& number) {
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  return error == std::errc() && end == text.end();
}

// Fills a message from the parser's events. Protobuf's own reader cannot keep JSON text in a field, or null in a list.
// NOLINTBEGIN(readability-identifier-naming): RapidJSON names the events.
class MessageBuilder : public rapidjson::BaseReaderHandler<rapidjson::UTF8<>, MessageBuilder> {
 public:
  MessageBuilder(google::protobuf::Message& root, const rapidjson::StringStream& stream)
      : root_(root), stream_(stream) {}

  std::string field_name() const { return open_.empty() || field() == nullptr ? "" : std::string(field()->name()); }

  bool Key(const char* text, size_t size, bool /*copy*/) {
    if (skipped_ == 0) open_.back().field = message().GetDescriptor()->FindFieldByName(std::string(text, size));
    return true;
  }

  bool StartObject() {
    if (open_.empty()) return enter(root_);
    if (is_unknown() || field()->type() == Field::TYPE_BYTES) return skip_into();
    if (!expects(Field::CPPTYPE_MESSAGE)) return false;
    return enter(field()->is_repeated() ? *values().AddMessage(&message(), field())
                                        : *values().MutableMessage(&message(), field()));
  }

  bool EndObject(size_t /*members*/) {
    if (skipped_ == 0) {
      open_.pop_back();
    } else if (--skipped_ == 0 && field() != nullptr) {
      values().SetString(&message(), field(), std::string(skipped_from_, stream_.src_));
    }
    return true;
  }

  bool StartArray() {
    if (open_.empty()) return false;
    return is_unknown() ? skip_into() : field()->is_repeated() && !std::exchange(open_.back().in_list, true);
  }

  bool EndArray(size_t /*entries*/) {
    if (skipped_ > 0) {
      --skipped_;
    } else {
      open_.back().in_list = false;
    }
    return true;
  }

  bool Null() { return !open_.empty() && (is_unknown() || !expects(Field::CPPTYPE_DOUBLE) || set_double(NAN)); }

  bool Bool(bool value) {
    if (!expects(Field::CPPTYPE_BOOL)) return is_unknown();
    values().SetBool(&message(), field(), value);
    return true;
  }

  bool String(const char* text, size_t size, bool /*copy*/) {
    if (!expects(Field::CPPTYPE_STRING) || field()->type() == Field::TYPE_BYTES) return is_unknown();
    field()->is_repeated() ? values().AddString(&message(), field(), {text, size})
                           : values().SetString(&message(), field(), {text, size});
    return true;
  }

  bool RawNumber(const char* text, size_t size, bool /*copy*/) {
    double real = 0;
    uint32_t small = 0;
    uint64_t large = 0;
    if (expects(Field::CPPTYPE_DOUBLE)) return read_number({text, size}, real) && set_double(real);
    if (expects(Field::CPPTYPE_UINT32) && read_number({text, size}, small)) {
      values().SetUInt32(&message(), field(), small);
    } else if (expects(Field::CPPTYPE_UINT64) && read_number({text, size}, large)) {
      values().SetUInt64(&message(), field(), large);
    } else {
      return is_unknown();
    }
    return true;
  }
  // NOLINTEND(readability-identifier-naming)

 private:
  struct Open {
    google::protobuf::Message* message = nullptr;
    const Field* field = nullptr;
    bool in_list = false;
  };

  google::protobuf::Message& message() const { return *open_.back().message; }
  const google::protobuf::Reflection& values() const { return *message().GetReflection(); }
  const Field* field() const { return open_.back().field; }
  bool is_unknown() const { return !open_.empty() && (skipped_ > 0 || field() == nullptr); }
  bool expects(Field::CppType type) const {
    return !open_.empty() && !is_unknown() && field()->cpp_type() == type &&
           field()->is_repeated() == open_.back().in_list;
  }

  bool enter(google::protobuf::Message& message) {
    open_.push_back({&message});
    return true;
  }

  bool skip_into() {
    if (skipped_++ == 0) skipped_from_ = stream_.src_ - 1;
    return skipped_ <= limits::kNesting;
  }

  bool set_double(double value) {
    field()->is_repeated() ? values().AddDouble(&message(), field(), value)
                           : values().SetDouble(&message(), field(), value);
    return true;
  }

  google::protobuf::Message& root_;
  const rapidjson::StringStream& stream_;
  std::vector<Open> open_;
  size_t skipped_ = 0;
  const char* skipped_from_ = nullptr;
};

template <class Message>
Message parse_message(const std::string& json, const std::string& source) {
  Message message;
  // RapidJSON reads a whole UTF-8 sequence after its first byte, even past the end of the text, so such text is padded.
  const auto is_wide = [](char byte) { return (byte & 0x80) != 0; };
  const bool may_end_inside = std::any_of(json.end() - std::min<ptrdiff_t>(3, std::ssize(json)), json.end(), is_wide);
  const std::string padded = may_end_inside ? json + std::string(3, '\0') : "";
  rapidjson::StringStream stream((may_end_inside ? padded : json).c_str());
  MessageBuilder filler(message, stream);
  const rapidjson::ParseResult outcome =
      rapidjson::Reader().Parse<rapidjson::kParseNumbersAsStringsFlag | rapidjson::kParseValidateEncodingFlag>(stream,
                                                                                                               filler);
  if (!outcome) {
    const std::string_view before = std::string_view(json).substr(0, outcome.Offset());
    const bool is_json = outcome.Code() == rapidjson::kParseErrorTermination;
    throw InputError({source, static_cast<int>(std::ranges::count(before, '\n')) + 1},
                     is_json ? "this is not a result: the value of " + in_quotes(filler.field_name()) + " does not fit"
                             : fmt::format("this is not valid JSON: {}", rapidjson::GetParseError_En(outcome.Code())),
                     kWantedInput);
  }
  if (message.format() > 1) {
    throw InputError({source},
                     fmt::format("the result has format {}, and this linklab reads format 1", message.format()),
                     "Use a newer linklab.");
  }
  return message;
}

}  // namespace

Document parse_document(const std::string& json, const std::string& source) {
  auto runs = parse_message<result::Runs>(json, source);
  if (runs.has_format() && (runs.runs_size() > 0 || runs.axes_size() > 0)) return runs;
  auto result = parse_message<result::Result>(json, source);
  if (result.has_format() && result.has_total()) return result;
  throw InputError({source}, "this is not a result: it lacks 'format', or both 'total' and 'runs'", kWantedInput);
}

Document read_document(const std::string& path) {
  return parse_document(read_text_file(path, kMaxResultBytes), printable(path));
}

}  // namespace linklab

#include "coding/crc/crc_catalogue.h"

#include <algorithm>
#include <array>

#include "core/text/text.h"

namespace linklab {
namespace {

// An alias that is listed more than once has several meanings.
constexpr auto kCrcAliases = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"CRC-4/ITU", "CRC-4/G-704"},
    {"CRC-5/EPC", "CRC-5/EPC-C1G2"},
    {"CRC-5/ITU", "CRC-5/G-704"},
    {"CRC-6/ITU", "CRC-6/G-704"},
    {"CRC-8/ITU", "CRC-8/I-432-1"},
    {"CRC-8/MAXIM", "CRC-8/MAXIM-DOW"},
    {"DOW-CRC", "CRC-8/MAXIM-DOW"},
    {"CRC-8/DALLAS", "CRC-8/MAXIM-DOW"},
    {"CRC-8/ATM", "CRC-8/I-432-1"},
    {"CRC-8/ATM", "CRC-8/SMBUS"},
    {"CRC-8/CCITT", "CRC-8/I-432-1"},
    {"CRC-8/CCITT", "CRC-8/SMBUS"},
    {"CRC-8/AES", "CRC-8/TECH-3250"},
    {"CRC-8/EBU", "CRC-8/TECH-3250"},
    {"CRC-10/I-610", "CRC-10/ATM"},
    {"CRC-12/3GPP", "CRC-12/UMTS"},
    {"ARC", "CRC-16/ARC"},
    {"CRC-16/LHA", "CRC-16/ARC"},
    {"CRC-IBM", "CRC-16/ARC"},
    {"CRC-16/IBM", "CRC-16/ARC"},
    {"CRC-16/ANSI", "CRC-16/ARC"},
    {"CRC-16/CCITT-FALSE", "CRC-16/IBM-3740"},
    {"CCITT-FALSE", "CRC-16/IBM-3740"},
    {"CRC-16/AUTOSAR", "CRC-16/IBM-3740"},
    {"X-25", "CRC-16/IBM-SDLC"},
    {"CRC-16/X-25", "CRC-16/IBM-SDLC"},
    {"CRC-16/ISO-HDLC", "CRC-16/IBM-SDLC"},
    {"CRC-B", "CRC-16/IBM-SDLC"},
    {"CRC-16/ISO-IEC-14443-3-B", "CRC-16/IBM-SDLC"},
    {"CRC-A", "CRC-16/ISO-IEC-14443-3-A"},
    {"KERMIT", "CRC-16/KERMIT"},
    {"CRC-16/CCITT-TRUE", "CRC-16/KERMIT"},
    {"CRC-16/BLUETOOTH", "CRC-16/KERMIT"},
    {"CRC-16/V-41-LSB", "CRC-16/KERMIT"},
    {"CRC-16/MAXIM", "CRC-16/MAXIM-DOW"},
    {"MODBUS", "CRC-16/MODBUS"},
    {"CRC-16/AUG-CCITT", "CRC-16/SPI-FUJITSU"},
    {"CRC-16/BUYPASS", "CRC-16/UMTS"},
    {"CRC-16/VERIFONE", "CRC-16/UMTS"},
    {"CRC-16/DARC", "CRC-16/GENIBUS"},
    {"CRC-16/EPC", "CRC-16/GENIBUS"},
    {"CRC-16/EPC-C1G2", "CRC-16/GENIBUS"},
    {"CRC-16/I-CODE", "CRC-16/GENIBUS"},
    {"XMODEM", "CRC-16/XMODEM"},
    {"ZMODEM", "CRC-16/XMODEM"},
    {"CRC-16/ACORN", "CRC-16/XMODEM"},
    {"CRC-16/LTE", "CRC-16/XMODEM"},
    {"CRC-16/V-41-MSB", "CRC-16/XMODEM"},
    {"CRC-32", "CRC-32/ISO-HDLC"},
    {"CRC-32/ADCCP", "CRC-32/ISO-HDLC"},
    {"CRC-32/V-42", "CRC-32/ISO-HDLC"},
    {"CRC-32/XZ", "CRC-32/ISO-HDLC"},
    {"CRC-32/IEEE", "CRC-32/ISO-HDLC"},
    {"CRC-32/ETHERNET", "CRC-32/ISO-HDLC"},
    {"CRC-32/MPEG", "CRC-32/MPEG-2"},
    {"PKZIP", "CRC-32/ISO-HDLC"},
    {"CRC-32C", "CRC-32/ISCSI"},
    {"CRC-32/CASTAGNOLI", "CRC-32/ISCSI"},
    {"CRC-32/INTERLAKEN", "CRC-32/ISCSI"},
    {"CRC-32D", "CRC-32/BASE91-D"},
    {"CRC-32Q", "CRC-32/AIXM"},
    {"CRC-32/AAL5", "CRC-32/BZIP2"},
    {"CRC-32/DECT-B", "CRC-32/BZIP2"},
    {"CKSUM", "CRC-32/CKSUM"},
    {"CRC-32/POSIX", "CRC-32/CKSUM"},
    {"JAMCRC", "CRC-32/JAMCRC"},
    {"XFER", "CRC-32/XFER"},
    {"CRC-64/GO-ECMA", "CRC-64/XZ"},
    {"CRC-64/ECMA", "CRC-64/ECMA-182"},
    {"CRC-64/ECMA", "CRC-64/XZ"},
    {"CCITT", "CRC-16/KERMIT"},
    {"CCITT", "CRC-16/IBM-3740"},
    {"CCITT", "CRC-16/XMODEM"},
    {"CCITT", "CRC-16/IBM-SDLC"},
    {"CCITT", "CRC-16/SPI-FUJITSU"},
});

// Names match whatever their case and punctuation.
std::string crc_key(std::string_view name) {
  std::string key = lower_case(name);
  std::erase_if(key, [](char c) { return c == '-' || c == '_' || c == '/' || c == ' '; });
  return key == "crcccitt" || key == "crc16ccitt" ? "ccitt" : key;
}

// A name of a CRC in its parts, such as the width 16 and the word "augccitt" for CRC-16/AUG-CCITT.
struct CrcSpelling {
  std::string_view model;
  std::string width;
  std::string word;
};

// The width is empty if the name has none.
CrcSpelling split_crc_name(std::string_view name) {
  const std::string lower = lower_case(trim(name));
  if (!lower.starts_with("crc")) return {.word = crc_key(lower)};
  const size_t from = std::min(lower.find_first_not_of("-_/ ", 3), lower.size());
  const size_t to = std::min({lower.find_first_not_of("0123456789", from), lower.size(), from + 2});
  return {.width = lower.substr(from, to - from), .word = crc_key(lower.substr(to))};
}

// Every name and alias that has a word, each with the width of its model.
std::vector<CrcSpelling> crc_spellings() {
  std::vector<CrcSpelling> spellings;
  const auto add = [&](std::string_view name, std::string_view model) {
    const std::string word = split_crc_name(name).word;
    if (word.size() > 1) spellings.push_back({model, split_crc_name(model).width, word});
  };
  for (const NamedCrc& model : crc_catalogue()) add(model.name, model.name);
  for (const auto& [alias, model] : kCrcAliases) add(alias, model);
  return spellings;
}

// The models that have a name whose word passes the test. If a width was typed, they must have that width.
template <class Test>
std::vector<std::string> models_with_word(const CrcSpelling& typed, Test test) {
  std::vector<std::string> models;
  for (const CrcSpelling& known : crc_spellings()) {
    const bool fits = (typed.width.empty() || typed.width == known.width) && test(known.word);
    if (fits && std::ranges::find(models, known.model) == models.end()) models.emplace_back(known.model);
  }
  return models;
}

// A model's own name comes first, then an alias, then a bare width such as CRC-16, and last a name with its width left
// out or added, such as AUG-CCITT.
std::vector<std::string> crc_meanings(std::string_view name) {
  const std::string key = crc_key(name);
  std::vector<std::string> meanings;
  for (const NamedCrc& model : crc_catalogue()) {
    if (crc_key(model.name) == key) return {std::string(model.name)};
  }
  for (const auto& [alias, model] : kCrcAliases) {
    if (crc_key(alias) == key) meanings.emplace_back(model);
  }
  if (!meanings.empty()) return meanings;
  for (const NamedCrc& model : crc_catalogue()) {
    if (key == "crc" + std::to_string(model.parameters.width)) meanings.emplace_back(model.name);
  }
  if (!meanings.empty()) return meanings;
  const CrcSpelling typed = split_crc_name(name);
  return models_with_word(typed, [&](const std::string& word) { return word == typed.word; });
}

// A wrong CRC gives a wrong checksum with no sign of it. So the hint keeps to the width that was typed, compares only
// the words after it, and lists every close name in place of picking one.
std::string crc_suggestion(std::string_view name) {
  const CrcSpelling typed = split_crc_name(name);
  std::vector<std::string> close = models_with_word(typed, [&](const std::string& word) {
    return typed.word.size() >= 3 && word.find(typed.word) != std::string::npos;
  });
  if (close.empty()) {
    close = models_with_word(typed, [&](const std::string& word) {
      // Short words differ by one letter all too often, and a longer name may be another CRC altogether.
      const bool is_similar_length = word.size() > 3 && typed.word.size() > 3 && typed.word.size() <= word.size() + 1;
      return is_similar_length && suggest(typed.word, {word}).starts_with("Did you mean");
    });
  }
  for (std::string& model : close) model = in_quotes(model);
  return (close.empty() ? "" : "Did you mean " + join_words(close) + "? ") + "`linklab crc --list` shows the names.";
}

}  // namespace

CrcParameters find_crc(std::string_view name, const SourceLocation& location) {
  const std::string key = crc_key(name);
  if (key == "crc82darc" || key == "crc82")
    throw InputError(location, "CRC-82/DARC is wider than the limit of 64 bits",
                     "Use a narrower one, such as CRC-64/XZ.");
  const std::vector<std::string> meanings = crc_meanings(name);
  if (meanings.size() > 1)
    throw InputError(location, in_quotes(name) + " is ambiguous: several CRCs go by that name",
                     "Name one of " + join_words(meanings) + ".");
  for (const NamedCrc& model : crc_catalogue()) {
    if (!meanings.empty() && model.name == meanings.front()) return model.parameters;
  }
  throw InputError(location, "there is no CRC named " + in_quotes(name), crc_suggestion(name));
}

}  // namespace linklab

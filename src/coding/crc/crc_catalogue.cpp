#include "coding/crc/crc_catalogue.h"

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
    {"CRC-8/AES", "CRC-8/TECH-3250"},
    {"CRC-8/EBU", "CRC-8/TECH-3250"},
    {"CRC-10/I-610", "CRC-10/ATM"},
    {"CRC-12/3GPP", "CRC-12/UMTS"},
    {"ARC", "CRC-16/ARC"},
    {"CRC-16/LHA", "CRC-16/ARC"},
    {"CRC-IBM", "CRC-16/ARC"},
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

// A model's own name comes first, then an alias, then a bare width such as CRC-16.
std::vector<std::string> crc_meanings(const std::string& key) {
  std::vector<std::string> meanings;
  for (const NamedCrc& model : crc_catalogue()) {
    if (crc_key(model.name) == key) return {std::string(model.name)};
  }
  for (const auto& [alias, name] : kCrcAliases) {
    if (crc_key(alias) == key) meanings.emplace_back(name);
  }
  if (!meanings.empty()) return meanings;
  for (const NamedCrc& model : crc_catalogue()) {
    if (key == "crc" + std::to_string(model.parameters.width)) meanings.emplace_back(model.name);
  }
  return meanings;
}

std::string crc_suggestion(std::string_view name) {
  std::vector<std::string> names;
  for (const NamedCrc& model : crc_catalogue()) names.emplace_back(model.name);
  for (const auto& alias : kCrcAliases) names.emplace_back(alias.first);
  const std::string hint = suggest(name, names);
  // With no name near, the hint would be the whole catalogue.
  return (hint.starts_with("Did you mean") ? hint + " " : "") + "`linklab crc --list` shows the names.";
}

}  // namespace

CrcParameters find_crc(std::string_view name, const SourceLocation& location) {
  const std::string key = crc_key(name);
  if (key == "crc82darc" || key == "crc82")
    throw InputError(location, "CRC-82/DARC is wider than the limit of 64 bits",
                     "Use a narrower one, such as CRC-64/XZ.");
  const std::vector<std::string> meanings = crc_meanings(key);
  if (meanings.size() > 1)
    throw InputError(location, in_quotes(name) + " is ambiguous: several CRCs go by that name",
                     "Name one of " + join_words(meanings) + ".");
  for (const NamedCrc& model : crc_catalogue()) {
    if (!meanings.empty() && model.name == meanings.front()) return model.parameters;
  }
  throw InputError(location, "there is no CRC named " + in_quotes(name), crc_suggestion(name));
}

}  // namespace linklab

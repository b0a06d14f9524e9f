#include "coding/crc/crc.h"

#include <fmt/format.h>

#include "cli/command.h"
#include "cli/console.h"
#include "cli/crc_input.h"
#include "coding/crc/crc_catalogue.h"
#include "coding/crc/crc_distance.h"
#include "coding/crc/long_division.h"
#include "core/text/files.h"
#include "core/text/text.h"
#include "scenario/schema/quantity.h"

namespace linklab {
namespace {

constexpr size_t kMaxMessageBits = 256;

std::string crc_hex(uint64_t value, int width) { return fmt::format("0x{:0{}x}", value, (width + 3) / 4); }

std::string crc_json_fields(const CrcParameters& crc) {
  return fmt::format(R"("width": {}, "poly": "{}", "init": "{}", "refin": {}, "refout": {}, "xorout": "{}")", crc.width,
                     crc_hex(crc.poly, crc.width), crc_hex(crc.init, crc.width), crc.refin, crc.refout,
                     crc_hex(crc.xorout, crc.width));
}

void allow_one_of(const Arguments& arguments, const std::vector<std::string>& names) {
  std::vector<std::string> given;
  for (const std::string& name : names) {
    if (arguments.has(name)) given.push_back(name);
  }
  if (given.size() > 1)
    throw InputError({"linklab crc"}, join_words(given, "and") + " cannot be used together", "Give only one of them.");
}

std::string list_crcs(bool as_json) {
  constexpr std::string_view kRow = "{:24}  {:>5}  {:18}  {:18}  {:5}  {:6}  {:18}  {}\n";
  std::string text =
      as_json ? "[" : fmt::format(kRow, "name", "width", "poly", "init", "refin", "refout", "xorout", "check");
  for (const auto& [name, crc, check] : crc_catalogue()) {
    const int width = crc.width;
    if (as_json) {
      text += fmt::format("{}\n  {{\"name\": {}, {}, \"check\": \"{}\"}}", text == "[" ? "" : ",", json_string(name),
                          crc_json_fields(crc), crc_hex(check, width));
    } else {
      text += fmt::format(kRow, name, width, crc_hex(crc.poly, width), crc_hex(crc.init, width), crc.refin, crc.refout,
                          crc_hex(crc.xorout, width), crc_hex(check, width));
    }
  }
  return as_json ? text + "\n]\n" : text;
}

std::string describe_distance(const CrcParameters& crc, const Arguments& arguments) {
  const uint64_t bits = parse_count(arguments.one("--distance"), {"--distance"}, "the data length");
  if (bits < 1 || bits > kMaxDistanceBits)
    throw InputError({"--distance"}, fmt::format("a data length of {} is out of range", format_count(bits, "bit")),
                     "Give from 1 to 2^40 bits.");
  const CrcDistance distance = crc_distance(crc, bits);
  if (arguments.has("--json"))
    return fmt::format("{{{}, \"data_bits\": {}, \"distance\": {}, \"at_most\": {}, \"exact\": {}}}\n",
                       crc_json_fields(crc), bits, distance.at_least, distance.at_most, distance.exact());
  if (distance.exact()) return fmt::format("{}\n", distance.at_least);
  return fmt::format("at least {0} (and at most {1}): the search for {0}-bit errors reached its limit\n",
                     distance.at_least, distance.at_most);
}

std::optional<std::string> bytes_in_options(const Arguments& arguments) {
  if (arguments.has("--text")) return arguments.one("--text");
  if (arguments.has("--hex")) return parse_hex_bytes(arguments.one("--hex"));
  return std::nullopt;
}

std::string bits_to_divide(const CrcParameters& crc, const Arguments& arguments) {
  const std::optional<std::string> bytes = bytes_in_options(arguments);
  if (!bytes && !arguments.has("--bits") && !arguments.has("FILE"))
    throw InputError({"--explain"}, "there is no message to divide", "Give one with --bits, --text or --hex.");
  std::string bits =
      bytes ? message_bits(*bytes, crc) : parse_bit_string(arguments.one(arguments.has("--bits") ? "--bits" : "FILE"));
  if (bits.size() > kMaxMessageBits)
    throw InputError(
        {"linklab crc"},
        fmt::format("{} bits are more than the {} that long division can show", bits.size(), kMaxMessageBits),
        "Shorten the message, or give bytes and leave out --explain.");
  return bits;
}

std::string explain_crc(const CrcParameters& crc, const std::string& message) {
  const LongDivision division = divide(message, crc);
  std::string text = fmt::format("Generator  {} = {}\nMessage    {}{}\n\n", division.generator, generator_text(crc),
                                 message, crc.refin ? " (the lowest bit of each byte first)" : "");
  text += fmt::format("Append {}", format_count(static_cast<uint64_t>(crc.width), "zero"));
  if (crc.init != 0) text += fmt::format(", add init {} to the first bits,", crc_hex(crc.init, crc.width));
  text += fmt::format(" and XOR the generator under each leading 1:\n\n  {}\n", division.dividend);
  for (const auto& [column, rest] : division.steps)
    text += fmt::format("  {}{}\n  {}\n", std::string(column, ' '), division.generator, rest);
  text += fmt::format("\nQuotient   {}\nRemainder  {}\n", division.quotient, division.remainder);
  const uint64_t sent = crc.refout ? reflect(division.checksum, crc.width) : division.checksum;
  text += fmt::format("Sent       {}{:0{}b}\nCRC        {}", message, sent, crc.width,
                      crc_hex(division.checksum, crc.width));
  if (crc.refout || crc.xorout != 0) {
    text += fmt::format(" (the remainder{}{})", crc.refout ? " reversed" : "",
                        crc.xorout != 0 ? " XOR " + crc_hex(crc.xorout, crc.width) : "");
  }
  return text + "\n";
}

uint64_t checksum_of_input(const CrcParameters& parameters, const Arguments& arguments) {
  if (arguments.has("--bits")) return divide(bits_to_divide(parameters, arguments), parameters).checksum;
  Crc crc(parameters);
  if (const std::optional<std::string> bytes = bytes_in_options(arguments)) return crc.of(*bytes);
  read_chunks(arguments.one_or("FILE", "-"), [&](std::string_view piece) { crc.update(piece); });
  return crc.value();
}

int run_crc(const Arguments& arguments) {
  allow_one_of(arguments, {"FILE", "--text", "--hex", "--bits", "--distance", "--list"});
  allow_one_of(arguments, {"--explain", "--distance", "--list"});
  allow_one_of(arguments, {"--explain", "--json"});
  allow_one_of(arguments, {"NAME", "--list"});
  if (arguments.has("--list")) {
    print(list_crcs(arguments.has("--json")));
    return kDone;
  }
  if (!arguments.has("NAME"))
    throw InputError({"linklab crc"}, "no CRC is named", "Name one, such as CRC-32; `linklab crc --list` shows them.");
  const CrcParameters crc = parse_crc_argument(arguments.one("NAME"));
  if (arguments.has("--distance")) {
    print(describe_distance(crc, arguments));
  } else if (arguments.has("--explain")) {
    print(explain_crc(crc, bits_to_divide(crc, arguments)));
  } else {
    const std::string value = crc_hex(checksum_of_input(crc, arguments), crc.width);
    print(arguments.has("--json") ? fmt::format("{{{}, \"crc\": \"{}\"}}\n", crc_json_fields(crc), value)
                                  : value + "\n");
  }
  return kDone;
}

}  // namespace

Command crc_command() {
  return {"crc",
          "Compute a CRC, its long division or Hamming distance",
          {{"NAME", "", "A catalogue name, '{width: 8, poly: 0x07}', or a generator such as 1011"},
           {"FILE", "", "The input file (default: standard input); with --explain, a bit string"},
           {"--text", "TEXT", "Compute the CRC of this text"},
           {"--hex", "HEX", "Compute the CRC of these bytes"},
           {"--bits", "BITS", "Compute the CRC of these bits (at most 256)"},
           {"--explain", "", "Show the long division"},
           {"--distance", "BITS", "Print the Hamming distance at this data length"},
           {"--list", "", "List the named CRCs"},
           {"--json", "", "Print JSON"}},
          "  linklab crc CRC-32 --text 123456789\n"
          "  linklab crc CRC-16/KERMIT frame.bin\n"
          "  linklab crc CRC-32 --distance 12000\n"
          "  linklab crc --explain 1011 --bits 11010011101100",
          run_crc};
}

}  // namespace linklab

#pragma once

#include <string>
#include <string_view>

#include "coding/crc/crc.h"

// Reads the arguments of `linklab crc`.
namespace linklab {

// A catalogue name, parameters in braces, or a generator's bits such as 1011.
CrcParameters parse_crc_argument(std::string_view text);
// Pairs of digits; spaces, colons, commas and a 0x before a group are ignored.
std::string parse_hex_bytes(std::string_view text);
std::string parse_bit_string(std::string_view text);

}  // namespace linklab

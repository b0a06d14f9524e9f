// The standard CRCs, by name.
#pragma once

#include <span>
#include <string_view>

#include "coding/crc/crc.h"
#include "core/error.h"

namespace linklab {

struct NamedCrc {
  std::string_view name;
  CrcParameters parameters;
  // The published CRC of the text "123456789".
  uint64_t check = 0;
};

// The models of up to 64 bits in Greg Cook's CRC RevEng catalogue.
std::span<const NamedCrc> crc_catalogue();

// Finds a CRC by its catalogue name or an alias, in any letter case. It throws InputError if the name is unknown or
// ambiguous.
CrcParameters find_crc(std::string_view name, const SourceLocation& location);

}  // namespace linklab

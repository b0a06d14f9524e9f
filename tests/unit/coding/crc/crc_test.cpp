#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "coding/crc/crc_catalogue.h"
#include "coding/crc/long_division.h"
#include "core/random/random.h"
#include "support/code_fixtures.h"
#include "support/support.h"

namespace linklab {
namespace {

// Computes a CRC one bit at a time, with the shift register from the textbooks.
uint64_t bitwise_crc(const CrcParameters& crc, std::string_view bytes) {
  uint64_t state = crc.init;
  for (const char byte : bytes) {
    for (int i = 0; i < 8; ++i) {
      const bool feedback = ((state >> (crc.width - 1) ^ byte >> (crc.refin ? i : 7 - i)) & 1) != 0;
      state = state << 1 ^ (feedback ? crc.poly : 0);
    }
  }
  uint64_t value = 0;
  for (int i = 0; i < crc.width; ++i) value |= (state >> i & 1) << (crc.refout ? crc.width - 1 - i : i);
  return value ^ crc.xorout;
}

TEST(Crc, MatchesAShiftRegisterInOneCallAndInPieces) {
  Random random(1, "crc", "bytes");
  std::vector<CrcParameters> models;
  for (const NamedCrc& model : crc_catalogue()) models.push_back(model.parameters);
  for (int width = 1; width <= 64; ++width) models.push_back({width, random.bits() >> (64 - width) | 1});
  for (CrcParameters model : models) {
    for (const size_t size : {0, 7, 31, 32, 100, 1500}) {
      for (const bool refin : {false, true}) {
        model.refin = refin;
        model.init = random.bits() >> (64 - model.width);
        const std::string bytes = random_payload(random, size);
        Crc crc(model);
        const size_t cut = random.below(size + 1);
        crc.update(bytes.substr(0, cut));
        crc.update(bytes.substr(cut));
        ASSERT_EQ(crc.value(), bitwise_crc(model, bytes)) << model.poly << " " << size;
        ASSERT_EQ(crc.of(bytes), crc.value());
      }
    }
  }
}

TEST(Crc, GivesThePublishedCheckValues) {
  EXPECT_EQ(crc_catalogue().size(), 112);
  for (const auto& [name, crc, check] : crc_catalogue()) {
    EXPECT_EQ(Crc(crc_named(name)).of("123456789"), check) << name;
    EXPECT_EQ(divide(message_bits("123456789", crc), crc).checksum, check) << name;
  }
}

std::string crc_refusal(std::string_view name) {
  try {
    crc_named(name);
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

TEST(Crc, CommonNamesLeadToTheRightModel) {
  for (const auto& [name, check] : {std::pair<std::string_view, uint64_t>{"CRC-16-IBM", 0xbb3d},
                                    {"crc-32-mpeg", 0x0376e6e7},
                                    {"AUG-CCITT", 0xe5cc},
                                    {"bzip2", 0xfc891918},
                                    {"crc_modbus", 0x4b37},
                                    {"CRC-32/PKZIP", 0xcbf43926}})
    EXPECT_EQ(Crc(crc_named(name)).of("123456789"), check) << name;
  EXPECT_THAT(crc_refusal("USB"), HasSubstr("CRC-5/USB or CRC-16/USB"));
  EXPECT_THAT(crc_refusal("CRC-16/MODBSU"), HasSubstr("Did you mean 'CRC-16/MODBUS'?"));
  EXPECT_THAT(crc_refusal("CRC-16/DECT"), HasSubstr("'CRC-16/DECT-R' or 'CRC-16/DECT-X'"));
  for (const char* name : {"CRC-32K", "CRC-32/KOOPMAN", "CRC-16/IBM-FOO", "CRC-8/MODBUS", "CRC-33"})
    EXPECT_THAT(crc_refusal(name), AllOf(HasSubstr("no CRC named"), Not(HasSubstr("Did you mean")))) << name;
}

TEST(Crc, AMisspeltNameIsOfferedItsOwnModel) {
  for (const NamedCrc& model : crc_catalogue()) {
    std::string name(model.name);
    if (name.size() - name.find('/') <= 6) continue;
    name[name.find('/') + 2] = 'q';
    EXPECT_THAT(crc_refusal(name), HasSubstr("'" + std::string(model.name) + "'")) << name;
  }
}

}  // namespace
}  // namespace linklab

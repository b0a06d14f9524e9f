#include <fmt/format.h>

#include <bit>
#include <cmath>
#include <set>

#include "coding/crc/crc_catalogue.h"
#include "coding/crc/crc_distance.h"
#include "coding/crc/long_division.h"
#include "coding/frame_code.h"
#include "support.h"
#include "theory/errors/frame_errors.h"

namespace linklab {
namespace {

CrcParameters crc_named(std::string_view name) { return find_crc(name, {"test"}); }
CodeSpec hamming_code(uint32_t n, uint32_t k, std::optional<CrcParameters> crc = {}) {
  return {crc, CodeSpec::Fec::kHamming, n, k};
}
CodeSpec rs_code(uint32_t n, uint32_t k, std::optional<CrcParameters> crc = {}) {
  return {crc, CodeSpec::Fec::kReedSolomon, n, k};
}

std::string random_payload(Random& random, size_t count) {
  std::string bytes(count, 0);
  for (char& byte : bytes) byte = static_cast<char>(random.bits());
  return bytes;
}

// The shift register of the textbooks.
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

// One encoded payload, to damage again and again.
class SentFrame {
 public:
  enum Fate { kRight, kWrong, kRejected };

  SentFrame(const CodeSpec& spec, size_t bytes, Random& random)
      : bits(spec.frame_bits(bytes)), code_(spec), payload_(random_payload(random, bytes)) {
    code_.encode(payload_, frame_);
    EXPECT_EQ(frame_.size(), (bits + 7) / 8);
  }

  Fate with_flips(const std::vector<uint64_t>& flips) {
    std::string frame = frame_;
    for (const uint64_t bit : flips) flip_bit(frame, bit);
    if (!code_.decode(frame, payload_.size(), received_)) return kRejected;
    return received_ == payload_ ? kRight : kWrong;
  }

  uint64_t bits;

 private:
  FrameCode code_;
  std::string payload_;
  std::string frame_;
  std::string received_;
};

std::vector<uint64_t> flips_of(uint64_t pattern, uint64_t start = 0) {
  std::vector<uint64_t> flips;
  for (; pattern != 0; pattern &= pattern - 1) flips.push_back(start + std::countr_zero(pattern));
  return flips;
}

TEST(Crc, GivesThePublishedCheckValues) {
  EXPECT_EQ(crc_catalogue().size(), 112);
  for (const auto& [name, crc, check] : crc_catalogue()) {
    EXPECT_EQ(Crc(crc_named(name)).of("123456789"), check) << name;
    EXPECT_EQ(divide(message_bits("123456789", crc), crc).checksum, check) << name;
  }
}

TEST(Crc, MatchesAShiftRegisterInOneGoAndInPieces) {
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

TEST(FrameCode, CatchesEveryBurstUpToTheWidthAndMissesTheGenerator) {
  Random random(1, "crc", "bursts");
  for (const auto& [name, crc, check] : crc_catalogue()) {
    SentFrame sent({crc}, 9, random);
    ASSERT_EQ(sent.with_flips({}), SentFrame::kRight) << name;
    for (uint64_t start = 0; start + crc.width <= sent.bits; ++start) {
      for (uint64_t i = 1; i < 1U << std::min(crc.width, 8); ++i) {
        const uint64_t burst = crc.width <= 8 ? i : random.bits() >> (64 - crc.width) | 1;
        ASSERT_EQ(sent.with_flips(flips_of(burst, start)), SentFrame::kRejected) << name;
      }
      if (start + crc.width == sent.bits) continue;
      // Shifts of the generator span all that is missed, and none of their sums is a burst as short as the width.
      std::vector<uint64_t> generator = {start};
      for (const uint64_t power : flips_of(crc.poly)) generator.push_back(start + crc.width - power);
      ASSERT_EQ(sent.with_flips(generator), SentFrame::kWrong) << name;
    }
  }
}

TEST(FrameCode, ShortensTheLastBlock) {
  EXPECT_EQ(CodeSpec{crc_named("CRC-8/SMBUS")}.frame_bits(6), 56);
  EXPECT_EQ(hamming_code(7, 4).frame_bits(4), 56);
  EXPECT_EQ(hamming_code(15, 11).frame_bits(2), 15 + 9);
  EXPECT_EQ(rs_code(255, 223).frame_bits(223), 2040);
  EXPECT_EQ(rs_code(255, 223, crc_named("CRC-5/USB")).frame_bits(223), 2040 + 33 * 8);
}

TEST(FrameCode, RefusesImpossibleCodes) {
  for (const CodeSpec& code :
       {hamming_code(7, 3), hamming_code(2047, 2036), rs_code(256, 223), rs_code(9, 9), rs_code(9, 0),
        CodeSpec{CrcParameters{8, 0x107}}, CodeSpec{CrcParameters{8, 0xe0}}, CodeSpec{CrcParameters{65, 1}}})
    EXPECT_THROW(check_code(code, {"test"}), InputError);
}

TEST(FrameCode, HammingCorrectsOneBitAndTheExtendedCodeDetectsTwo) {
  Random random(1, "hamming", "errors");
  for (uint32_t r = 2; r <= 10; ++r) {
    for (const uint32_t n : {(1U << r) - 1, 1U << r}) {
      const CodeSpec code = hamming_code(n, (1U << r) - 1 - r, crc_named("CRC-12/UMTS"));
      check_code(code, {"test"});
      SentFrame sent(code, 131, random);
      for (uint64_t bit = 0; bit < sent.bits; ++bit) ASSERT_EQ(sent.with_flips({bit}), SentFrame::kRight) << n;
      SentFrame bare(hamming_code(n, code.k), 131, random);
      for (uint64_t bit = 1; bit < n; ++bit)
        ASSERT_EQ(bare.with_flips({random.below(bit), bit}), n % 2 == 0 ? SentFrame::kRejected : SentFrame::kWrong);
    }
  }
}

TEST(FrameCode, ReedSolomonCorrectsUpToHalfItsCheckBytes) {
  Random random(1, "rs", "errors");
  for (const auto& [n, k] : {std::pair{255U, 223U}, {204, 188}, {20, 15}, {3, 1}, {255, 1}}) {
    for (const size_t bytes : {k, (k + 1) / 2}) {
      SentFrame sent(rs_code(n, k), bytes, random);
      for (size_t errors = 0; errors <= (n - k) / 2 + 1; ++errors) {
        std::set<uint64_t> places;
        while (places.size() < errors) places.insert(random.below(sent.bits / 8));
        std::vector<uint64_t> flips;
        for (const uint64_t place : places) {
          for (const uint64_t bit : flips_of(1 + random.below(255), 8 * place)) flips.push_back(bit);
        }
        EXPECT_EQ(sent.with_flips(flips) == SentFrame::kRight, errors <= (n - k) / 2) << n << " " << errors;
      }
    }
  }
}

TEST(FrameFates, GiveKnownValues) {
  EXPECT_TRUE(is_near(predict_frame_fates({crc_named("CRC-32")}, 1496, 1e-5).rejected, 0.1130801));
  EXPECT_TRUE(is_near(predict_frame_fates({crc_named("CRC-8/SMBUS")}, 6, 0.05).corrupted, 0.94343837));
  EXPECT_TRUE(is_near(predict_frame_fates({crc_named("CRC-8/SMBUS")}, 6, 0.05).undetected, 0.0016189169));
  EXPECT_TRUE(is_near(predict_frame_fates(hamming_code(7, 4), 4, 0.01).undetected, 0.016133297));
  EXPECT_TRUE(is_near(predict_frame_fates(hamming_code(7, 4), 4, 0.01).corrected, 0.4142655));
  EXPECT_TRUE(is_near(predict_frame_fates(rs_code(255, 223), 223, 0.006).rejected, 0.095314551));
  EXPECT_TRUE(predict_frame_fates(rs_code(255, 223), 223, 0.006).exact);
  EXPECT_FALSE(predict_frame_fates(rs_code(255, 253), 253, 0.001).exact);
  EXPECT_FALSE(predict_frame_fates({crc_named("CRC-32")}, 1496, 1e-5).undetected_exact);
}

TEST(FrameFates, MatchEveryErrorPatternOfAShortFrameEvenAtTinyRates) {
  Random random(1, "fates", "patterns");
  for (const CodeSpec& code : {CodeSpec{}, CodeSpec{crc_named("CRC-8/DARC")}, CodeSpec{crc_named("CRC-3/GSM")},
                               hamming_code(15, 11), hamming_code(8, 4), hamming_code(1023, 1013)}) {
    SentFrame sent(code, 1, random);
    std::vector<SentFrame::Fate> fates(size_t{1} << sent.bits);
    for (uint64_t pattern = 1; pattern < fates.size(); ++pattern) fates[pattern] = sent.with_flips(flips_of(pattern));
    for (const double p : {1e-12, 0.01, 0.5, 0.9, 1.0}) {
      std::array<double, 3> shares{};
      for (uint64_t pattern = 1; pattern < fates.size(); ++pattern)
        shares[fates[pattern]] +=
            std::pow(p, std::popcount(pattern)) * std::pow(1 - p, sent.bits - std::popcount(pattern));
      const FrameFates theory = predict_frame_fates(code, 1, p);
      EXPECT_NEAR(theory.corrected, shares[0], 1e-9 * shares[0] + 1e-300) << code.n << " " << p;
      EXPECT_NEAR(theory.undetected, shares[1], 1e-9 * shares[1] + 1e-300) << code.n << " " << p;
      EXPECT_NEAR(theory.rejected, shares[2], 1e-9 * shares[2] + 1e-300) << code.n << " " << p;
    }
  }
}

TEST(FrameFates, MatchDamagedFrames) {
  constexpr double kFrames = 40000;
  Random random(1, "fates", "flips");
  for (const auto& [code, bytes, p] : {std::tuple{CodeSpec{crc_named("CRC-5/USB")}, 40, 0.01},
                                       {hamming_code(63, 57), 20, 0.01},
                                       {rs_code(40, 32), 50, 0.01},
                                       {rs_code(100, 98), 98, 0.003},
                                       {rs_code(255, 251), 251, 0.002},
                                       {hamming_code(7, 4, crc_named("CRC-32")), 20, 0.02},
                                       {rs_code(30, 28, crc_named("CRC-30/CDMA")), 40, 0.005}}) {
    SentFrame sent(code, bytes, random);
    std::array<double, 3> shares{};
    for (int frame = 0; frame < kFrames; ++frame) {
      std::vector<uint64_t> flips;
      for (uint64_t bit = random.geometric(p); bit < sent.bits; bit += 1 + random.geometric(p)) flips.push_back(bit);
      if (!flips.empty()) shares[sent.with_flips(flips)] += 1 / kFrames;
    }
    const FrameFates theory = predict_frame_fates(code, bytes, p);
    const auto noise = [&](double share) { return 4 * std::sqrt(share * (1 - share) / kFrames); };
    const double slack = theory.undetected_exact ? 0 : 0.1 * theory.undetected;
    EXPECT_NEAR(shares[0], theory.corrected, noise(theory.corrected)) << code.n;
    EXPECT_NEAR(shares[1], theory.undetected, noise(theory.undetected) + slack) << code.n;
    EXPECT_NEAR(shares[2], theory.rejected, noise(theory.rejected) + slack) << code.n;
  }
}

// The longest data at distance 3, 4, 5 and so on, from Philip Koopman's CRC Zoo (CC BY 4.0).
TEST(CrcDistance, MatchesKoopmanOnBothSidesOfEachBoundary) {
  const std::vector<std::pair<std::string, std::vector<uint64_t>>> zoo = {
      {"CRC-5/USB", {26}},
      {"CRC-7/MMC", {120}},
      {"CRC-8/SMBUS", {119, 119}},
      {"CRC-8/DVB-S2", {85, 85, 2, 2}},
      {"CRC-11/FLEXRAY", {20, 20, 20, 20}},
      {"CRC-12/UMTS", {2035, 2035, 1, 1}},
      {"CRC-16/KERMIT", {32751, 32751}},
      {"CRC-16/ARC", {32751, 32751}},
      {"CRC-16/T10-DIF", {65519, 353, 47, 23, 8, 2, 2, 2, 1}},
      {"CRC-24/BLE", {8388583, 8388583, 476, 476, 74, 74}},
      {"CRC-32/ISO-HDLC", {4294967263, 91607, 2974, 268, 171, 91, 57, 34, 21, 12, 10, 10, 10}},
      {"CRC-32/ISCSI", {2147483615, 2147483615, 5243, 5243, 177, 177, 47, 47, 20, 20, 8, 8, 6, 6, 1, 1}},
  };
  for (const auto& [name, longest] : zoo) {
    std::set<uint64_t> lengths = {1};
    for (const uint64_t length : longest) lengths.insert({length, length + 1});
    for (const uint64_t length : lengths) {
      const CrcDistance distance = crc_distance(crc_named(name), length);
      EXPECT_TRUE(distance.exact()) << name << " " << length;
      EXPECT_EQ(distance.at_least, 2 + std::ranges::count_if(longest, [&](uint64_t max) { return length <= max; }))
          << name << " " << length;
    }
  }
}

TEST(CrcDistance, GivesBoundsWhenOutOfSteps) {
  const CrcDistance distance = crc_distance(crc_named("CRC-32"), 268, 50'000);
  EXPECT_LT(distance.at_least, 6);
  EXPECT_GE(distance.at_most, 6);
}

TEST(CrcCommand, PrintsJustTheAnswer) {
  for (const auto& [line, answer] : std::vector<std::pair<std::string, std::string>>{
           {"linklab crc crc32 --text 123456789", "0xcbf43926"},
           {"linklab crc CRC-32 --text ''", "0x00000000"},
           {"printf 123456789 | linklab crc CRC-32C", "0xe3069283"},
           {"printf 123456789 > f; linklab crc x-25 f", "0x906e"},
           {"head -c 1048576 /dev/zero | linklab crc CRC-32 -", "0xa738ea1c"},
           {"linklab crc CRC-16/DECT-R --hex '0x3132 33:34 3536373839'", "0x007e"},
           {"linklab crc '{width: 8, poly: 0x07}' --text 123456789", "0xf4"},
           {"linklab crc '{width: 64, poly: 0x1b, init: 0xffffffffffffffff, refin: true, refout: true, "
            "xorout: 0xffffffffffffffff}' --text 123456789",
            "0xb90956c775a41001"},
           {"linklab crc 1011 --bits 11010011101100", "0x4"},
           {"linklab crc CRC-32 --distance 12000", "4"}}) {
    const Outcome outcome = shell(line);
    EXPECT_EQ(outcome.out + outcome.err, answer + "\n") << line;
  }
}

TEST(CrcCommand, ListsExplainsAndWritesJson) {
  EXPECT_THAT(shell("linklab crc --list").out, AllOf(HasSubstr("CRC-3/GSM"), HasSubstr("0x995dc9bbdf1939fa")));
  EXPECT_EQ(json_at(shell("linklab crc --list --json").out, "1.name"), "CRC-3/ROHC");
  EXPECT_EQ(json_at(shell("linklab crc XMODEM --text 123456789 --json").out, "crc"), "0x31c3");
  EXPECT_THAT(shell("linklab crc --explain 1011 11010011101100").out,
              AllOf(HasSubstr("x^3 + x + 1"), HasSubstr("01100011101100000"), HasSubstr("Remainder  100\n")));
}

TEST(CrcCommand, RefusesBadInputWithAFix) {
  for (const auto& [arguments, hint] :
       std::vector<std::pair<std::string, std::string>>{{"", "--list"},
                                                        {"CRC-16", "CRC-16/ARC"},
                                                        {"CRC-16/CCITT", "CRC-16/IBM-3740"},
                                                        {"CRC-82/DARC", "64 bits"},
                                                        {"CRC-16/KERMTI", "Did you mean 'CRC-16/KERMIT'"},
                                                        {"CRC-32 --hex abc", "two digits"},
                                                        {"CRC-32 --hex -1", "two digits"},
                                                        {"CRC-32 absent", "cannot be read"},
                                                        {"CRC-32 f --text a", "only one"},
                                                        {"CRC-32 --distance 0", "2^40"},
                                                        {"'{width: 8}'", "poly"},
                                                        {"'{width: 99, poly: 1}'", "1 to 64"},
                                                        {"'{width: 8, ploy: 7}'", "poly"},
                                                        {"--explain 1010 11", "end with 1"},
                                                        {"--explain 1011 12", "only 0 and 1"},
                                                        {"--explain 1011", "--bits"}}) {
    const Outcome outcome = shell("linklab crc " + arguments);
    EXPECT_EQ(outcome.status, 2) << arguments;
    EXPECT_THAT(outcome.err, HasSubstr(hint));
  }
}

}  // namespace
}  // namespace linklab

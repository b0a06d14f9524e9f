#pragma once

#include <cstdint>
#include <string>

namespace linklab {

// The pieces of pcap and pcapng files, in one byte order. Every packet is captured to four bytes.
struct CaptureBytes {
  bool is_big_endian = false;

  std::string number(uint64_t value, int width) const {
    std::string text;
    for (int i = 0; i < width; ++i) text += static_cast<char>(value >> 8 * (is_big_endian ? width - 1 - i : i));
    return text;
  }

  std::string pcap_header(bool in_nanos) const {
    return number(in_nanos ? 0xa1b23c4d : 0xa1b2c3d4, 4) + number(2, 2) + number(4, 2) + number(0, 8) + number(4, 4) +
           number(1, 4);
  }
  std::string pcap_packet(uint32_t seconds, uint32_t fraction, uint32_t length) const {
    return number(seconds, 4) + number(fraction, 4) + number(4, 4) + number(length, 4) + "data";
  }

  std::string block(uint32_t type, const std::string& body) const {
    return number(type, 4) + number(body.size() + 12, 4) + body + number(body.size() + 12, 4);
  }
  std::string section() const {
    return block(0x0a0d0d0a, number(0x1a2b3c4d, 4) + number(1, 2) + number(0, 2) + number(UINT64_MAX, 8));
  }
  std::string interface(uint16_t link_type, const std::string& options = "") const {
    return block(1, number(link_type, 2) + number(0, 2) + number(4, 4) + options);
  }
  std::string resolution(uint8_t code) const { return number(9, 2) + number(1, 2) + number(code, 1) + number(0, 3); }
  std::string offset(int64_t seconds) const { return number(14, 2) + number(8, 2) + number(seconds, 8); }
  std::string timed_packet(uint64_t ticks, uint32_t length) const {
    return number(ticks >> 32, 4) + number(ticks, 4) + number(4, 4) + number(length, 4) + "data";
  }
  std::string enhanced_packet(uint32_t interface, uint64_t ticks, uint32_t length) const {
    return block(6, number(interface, 4) + timed_packet(ticks, length));
  }
  std::string obsolete_packet(uint16_t interface, uint64_t ticks, uint32_t length) const {
    return block(2, number(interface, 2) + number(7, 2) + timed_packet(ticks, length));
  }
  std::string simple_packet(uint32_t length) const { return block(3, number(length, 4) + "data"); }
};

}  // namespace linklab

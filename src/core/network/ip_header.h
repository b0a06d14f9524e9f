#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace linklab {

// These read and change the header of an IPv4 or IPv6 packet. They take any bytes, and leave alone what is not such a
// packet.

// A hash of the addresses, the protocol and the ports. Fragments count as having no ports, so that all fragments of a
// packet belong to one flow.
uint64_t flow_hash(std::string_view packet);

// The byte that holds the DSCP and, in its two lowest bits, the ECN field.
uint8_t traffic_class_of(std::string_view packet);
// Sets the ECN field to Congestion Experienced, and updates an IPv4 header's checksum.
void mark_congestion_experienced(std::string& packet);

inline constexpr uint8_t kEcnMask = 3;

}  // namespace linklab

#pragma once

#include <cstddef>
#include <cstdint>

#include "core/units.h"

// Limits that span layers. The range of each scenario key stands beside the key in proto/scenario.proto.
namespace linklab::limits {

inline constexpr size_t kFileBytes = 16 << 20;
inline constexpr size_t kNesting = 32;
inline constexpr size_t kValuesInFile = 1'000'000;  // with every alias expanded
inline constexpr size_t kNodes = 10'000;
inline constexpr uint64_t kStations = 2'000'000;
inline constexpr uint64_t kStationsAtLinks = 10'000'000;  // counting a station at each shared link that it feeds
inline constexpr uint64_t kArqStations = 100'000;
inline constexpr uint64_t kTcpConnections = 100'000;  // open at once, for one sender; and stations, over all senders
inline constexpr size_t kChanges = 10'000;
// The different combinations of changed values in one run, and the same times the number of nodes.
inline constexpr size_t kConfigurations = 10'000;
inline constexpr size_t kConfigurationNodes = 200'000;
inline constexpr size_t kProcesses = 256;
inline constexpr size_t kSentFileBytes = 1 << 30;  // of all the data files that go to another machine
inline constexpr Rate kSenderRate{1e9};

inline constexpr size_t kPacketsInFlight = 1'000'000;
inline constexpr size_t kPayloadBytesInFlight = 256 << 20;
// The longest frame that fits in a UDP datagram together with its envelope.
inline constexpr size_t kFrameBytes = 65'347;
inline constexpr size_t kStates = 1024;
inline constexpr size_t kTimelinePoints = 10'000;
inline constexpr size_t kTimelineStates = 128;
inline constexpr uint64_t kReplications = 1'000'000;

inline constexpr uint64_t kPrecisionPackets = 500'000'000;
inline constexpr Time kPrecisionRealTime = std::chrono::minutes(10);

// The hosts of a network that runs real programs. Each has a network namespace, and an address in one block of 256.
inline constexpr size_t kRealHosts = 250;

}  // namespace linklab::limits

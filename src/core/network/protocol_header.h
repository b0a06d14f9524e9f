#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <stdexcept>
#include <string_view>
#include <type_traits>

namespace linklab {

// Says which header type a packet carries, as the protocol field of an IP header does.
enum class ProtocolId : uint8_t {
  kNone,
  kArq,
  kActiveReplication,
  kPrimaryBackup,
  kServiceDelivery,
  kRealClient,
  kHostDrops,
  kTcp
};

// A protocol declares its header as a plain struct with a constant `kId`. The struct travels in datagrams as it lies in
// memory, so it must have no padding.
template <class Header>
concept ProtocolHeaderType =
    std::has_unique_object_representations_v<Header> && std::is_same_v<decltype(Header::kId), const ProtocolId>;

// Holds the header of whichever protocol sent a packet. Links and drivers carry it without knowing its type.
class ProtocolHeader {
 public:
  static constexpr size_t kMaxBytes = 32;

  template <ProtocolHeaderType Header>
  void set(const Header& header) {
    static_assert(sizeof header <= kMaxBytes);
    bytes_[0] = static_cast<char>(Header::kId);
    std::memcpy(&bytes_[1], &header, sizeof header);
    size_ = 1 + sizeof header;
  }

  template <ProtocolHeaderType Header>
  bool holds() const {
    return size_ == 1 + sizeof(Header) && bytes_[0] == static_cast<char>(Header::kId);
  }

  template <ProtocolHeaderType Header>
  Header get() const {
    if (!holds<Header>()) throw std::logic_error("a packet does not carry the header that its receiver expects");
    Header header;
    std::memcpy(static_cast<void*>(&header), &bytes_[1], sizeof header);
    return header;
  }

  bool empty() const { return size_ == 0; }
  void clear() { size_ = 0; }

  // The protocol's id and its header, as they go into a datagram.
  std::string_view bytes() const { return {bytes_.data(), size_}; }
  void assign(std::string_view bytes) { size_ = static_cast<uint8_t>(bytes.copy(bytes_.data(), bytes_.size())); }

 private:
  uint8_t size_ = 0;
  std::array<char, 1 + kMaxBytes> bytes_{};
};

}  // namespace linklab

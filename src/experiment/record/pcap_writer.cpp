#include "experiment/record/pcap_writer.h"

#include <pcap/pcap.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <new>
#include <tuple>

#include "core/error.h"
#include "core/network/ip_packet.h"
#include "core/network/real_headers.h"
#include "net/gateway.h"

namespace linklab {
namespace {

constexpr size_t kIpv4HeaderBytes = 20;
constexpr size_t kUdpHeaderBytes = 8;
constexpr size_t kMaxUdpPayloadBytes = 65'535 - kIpv4HeaderBytes - kUdpHeaderBytes;

// libpcap writes to a C stream and ignores write errors. This stream passes its bytes to `file`, which keeps the first
// error for its commit.
std::FILE* stream_into(OutputFile& file) {
  const auto forward = [](void* target, const char* data, size_t size) {
    static_cast<OutputFile*>(target)->write({data, size});
    return static_cast<ssize_t>(size);
  };
  std::FILE* const stream = fopencookie(&file, "w", {.write = forward});
  if (stream == nullptr) throw std::bad_alloc();
  return stream;
}

}  // namespace

PcapWriter::PcapWriter(const std::string& path, const Scenario& scenario, bool real_packets_are_ip)
    : file_(path), real_packets_are_ip_(real_packets_are_ip) {
  constexpr int kSnapLength = 262'144;
  for (const SenderSpec& sender : scenario.senders) is_real_.push_back(sender.is_real());
  const std::unique_ptr<pcap_t, decltype(&pcap_close)> format(
      pcap_open_dead_with_tstamp_precision(DLT_RAW, kSnapLength, PCAP_TSTAMP_PRECISION_NANO), pcap_close);
  if (!format) throw std::bad_alloc();
  dumper_.reset(pcap_dump_fopen(format.get(), stream_into(file_)));
  if (!dumper_) throw RunError(std::string("the capture cannot be started: ") + pcap_geterr(format.get()));
}

void PcapWriter::CloseDumper::operator()(pcap_dumper* dumper) const { pcap_dump_close(dumper); }

void PcapWriter::settled(const Packet& packet, Time now, std::optional<DropReason> reason) {
  if (reason) return;
  const bool is_real = is_real_[packet.sender];
  // A generated packet has no contents of its own unless it is framed. On the real clock its datagram holds only
  // padding.
  const bool has_bytes = is_real || packet.frame_bits > 0;
  const double length = std::min<double>(std::ceil(in_bytes(packet.size)), kMaxUdpPayloadBytes);
  deliveries_.push_back(
      {.arrived = now + packet.lateness,
       .sender = packet.sender,
       .station = is_real ? static_cast<uint32_t>(packet.protocol.get<RealClientHeader>().client) : packet.station,
       .sequence = packet.sequence,
       .is_reply = is_real && packet.sender == kDown,
       .traffic_class = is_real ? outgoing_traffic_class(packet) : uint8_t{0},
       .length = static_cast<size_t>(length),
       .payload = has_bytes ? packet.payload : ""});
}

void PcapWriter::write_until(Time time) {
  std::ranges::sort(deliveries_, {},
                    [](const Delivery& one) { return std::tuple(one.arrived, one.sender, one.sequence); });
  auto delivery = deliveries_.begin();
  for (; delivery != deliveries_.end() && delivery->arrived <= time; ++delivery) write(*delivery);
  deliveries_.erase(deliveries_.begin(), delivery);
}

void PcapWriter::commit() {
  write_until(kNever);
  dumper_.reset();
  file_.commit();
}

std::string PcapWriter::ip_and_udp_headers(const Delivery& delivery, std::string_view payload) {
  constexpr uint32_t kFirstStationAddress = 0x0a000001;  // 10.0.0.1
  constexpr uint32_t kReceiverAddress = 0xc0000201;      // 192.0.2.1
  constexpr uint32_t kFirstSenderPort = 50'000;
  // Wireshark accepts any payload on the Echo port. On an unknown port it guesses the protocol, and may report random
  // bytes as malformed.
  constexpr uint32_t kEchoPort = 7;
  constexpr uint32_t kUdp = 17;
  constexpr uint32_t kTimeToLive = 64;
  constexpr uint32_t kVersionAndHeaderLength = 0x4500;
  constexpr uint32_t kDoNotFragment = 0x4000;

  const size_t udp_length = kUdpHeaderBytes + payload.size();
  const auto in_order = [&](uint32_t of_station, uint32_t of_receiver, int width) {
    if (delivery.is_reply) std::swap(of_station, of_receiver);
    return big_endian(of_station, width) + big_endian(of_receiver, width);
  };
  const std::string addresses = in_order(kFirstStationAddress + delivery.station, kReceiverAddress, 4);
  const std::string ip = big_endian(kVersionAndHeaderLength | delivery.traffic_class, 2) +
                         big_endian(kIpv4HeaderBytes + udp_length, 2) + big_endian(delivery.sequence, 2) +
                         big_endian(kDoNotFragment, 2) + big_endian(kTimeToLive, 1) + big_endian(kUdp, 1);
  const std::string udp = in_order(kFirstSenderPort + (delivery.is_reply ? kUp : delivery.sender), kEchoPort, 2) +
                          big_endian(udp_length, 2);
  const uint16_t udp_checksum =
      internet_checksum({addresses, big_endian(kUdp, 2), big_endian(udp_length, 2), udp, payload});
  // In UDP a checksum of zero means that there is none, so zero is sent as all ones (RFC 768).
  return ip + big_endian(internet_checksum({ip, addresses}), 2) + addresses + udp +
         big_endian(udp_checksum == 0 ? 0xffff : udp_checksum, 2);
}

void PcapWriter::write(Delivery& delivery) {
  constexpr int64_t kNanosInSecond = 1'000'000'000;
  std::string packet = std::move(delivery.payload);
  if (!real_packets_are_ip_ || !is_real_[delivery.sender]) {
    packet.resize(delivery.length);
    packet.insert(0, ip_and_udp_headers(delivery, packet));
  }
  const int64_t nanos = delivery.arrived.count();
  const auto length = static_cast<bpf_u_int32>(packet.size());
  // With nanosecond precision, libpcap takes nanoseconds in the field for microseconds.
  const pcap_pkthdr header{
      .ts = {.tv_sec = nanos / kNanosInSecond, .tv_usec = nanos % kNanosInSecond}, .caplen = length, .len = length};
  pcap_dump(reinterpret_cast<u_char*>(dumper_.get()), &header, reinterpret_cast<const u_char*>(packet.data()));
}

}  // namespace linklab

#pragma once

#include <memory>
#include <string>
#include <vector>

#include "core/text/files.h"
#include "experiment/record/recorder.h"
#include "scenario/spec/scenario.h"

struct pcap_dumper;

namespace linklab {

// Writes the capture for --pcap: the delivered packets in order of arrival, as raw IP with nanosecond timestamps. The
// file appears only on commit, which reports any write error.
class PcapWriter final : public Recorder {
 public:
  // If `real_packets_are_ip`, real programs' packets are written unchanged. All other packets get IPv4 and UDP headers.
  PcapWriter(const std::string& path, const Scenario& scenario, bool real_packets_are_ip);

  void born(const Packet& /*packet*/) override {}
  void settled(const Packet& packet, Time now, std::optional<DropReason> reason) override;
  void repeated(const Packet& packet, Time now) override { settled(packet, now, std::nullopt); }

  void write_until(Time time) override;
  void commit() override;

 private:
  struct Delivery {
    Time arrived{};
    uint32_t sender = 0;
    uint32_t station = 0;
    uint64_t sequence = 0;
    // A real server's reply has the addresses and ports of its client's datagrams, the other way round.
    bool is_reply = false;
    uint8_t traffic_class = 0;
    // Zeros fill the payload up to this length.
    size_t length = 0;
    std::string payload;
  };

  static std::string ip_and_udp_headers(const Delivery& delivery, std::string_view payload);
  void write(Delivery& delivery);

  struct CloseDumper {
    void operator()(pcap_dumper* dumper) const;
  };

  OutputFile file_;
  // The dumper writes into `file_`, so it is declared after it and closed before it.
  std::unique_ptr<pcap_dumper, CloseDumper> dumper_;
  std::vector<bool> is_real_;
  bool real_packets_are_ip_;
  std::vector<Delivery> deliveries_;
};

}  // namespace linklab

#include <pcap/pcap.h>

#include <array>
#include <cstdio>
#include <memory>

#include "core/text/text.h"
#include "scenario/formats/replay/replay.h"

namespace linklab {

Replay read_pcap(const std::string& path) {
  const std::string source = printable(path);
  const auto damaged = [&](const std::string& where, const char* cause) {
    return InputError({source}, "the capture is damaged " + where + ": " + printable(cause),
                      "Copy or capture it again, or save what Wireshark can read of it.");
  };
  std::array<char, PCAP_ERRBUF_SIZE> cause{};
  const std::unique_ptr<pcap_t, decltype(&pcap_close)> capture(
      pcap_open_offline_with_tstamp_precision(path.c_str(), PCAP_TSTAMP_PRECISION_NANO, cause.data()), pcap_close);
  if (!capture) throw damaged("in its header", cause.data());

  ReplayBuilder builder(source);
  for (uint64_t number = 1;; ++number) {
    pcap_pkthdr* header = nullptr;
    const u_char* data = nullptr;
    const int status = pcap_next_ex(capture.get(), &header, &data);
    if (status == PCAP_ERROR_BREAK) break;
    if (status != 1) {
      if (std::feof(pcap_file(capture.get())) == 0)
        throw damaged("at packet " + format_count(number), pcap_geterr(capture.get()));
      builder.note_cut_off();
      break;
    }
    // The file's seconds have no sign, though libpcap gives them one.
    const std::chrono::seconds seconds(static_cast<uint32_t>(header->ts.tv_sec));
    builder.add(seconds + Time(header->ts.tv_usec), bytes(header->len));
  }
  return builder.finish();
}

}  // namespace linklab

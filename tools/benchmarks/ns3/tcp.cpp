// Ten CUBIC flows over one link of 100 Mbit/s in ns-3, with a round trip of 40 ms and a buffer of 333 packets.
#include <ns3/bulk-send-helper.h>
#include <ns3/config.h>
#include <ns3/internet-stack-helper.h>
#include <ns3/ipv4-address-helper.h>
#include <ns3/packet-sink-helper.h>
#include <ns3/packet-sink.h>
#include <ns3/point-to-point-helper.h>
#include <ns3/simulator.h>
#include <ns3/string.h>
#include <ns3/traffic-control-helper.h>

#include <chrono>
#include <cstdio>
#include <string>

namespace {

constexpr int kSegmentBytes = 1448;

// Returns the address of the second host.
ns3::Ipv4Address connect(const ns3::NodeContainer& hosts) {
  ns3::InternetStackHelper().Install(hosts);
  ns3::PointToPointHelper link;
  link.SetChannelAttribute("Delay", ns3::StringValue("20ms"));
  link.SetDeviceAttribute("DataRate", ns3::StringValue("100Mbps"));
  link.SetQueue("ns3::DropTailQueue", "MaxSize", ns3::StringValue("1p"));
  const ns3::NetDeviceContainer interfaces = link.Install(hosts);
  ns3::TrafficControlHelper buffers;
  buffers.SetRootQueueDisc("ns3::FifoQueueDisc", "MaxSize", ns3::StringValue("333p"));
  buffers.Install(interfaces);
  return ns3::Ipv4AddressHelper("10.1.1.0", "255.255.255.0").Assign(interfaces).GetAddress(1);
}

}  // namespace

int main() {
  const std::string segment = std::to_string(kSegmentBytes);
  for (const auto& [name, value] : {std::pair("TcpL4Protocol::SocketType", "ns3::TcpCubic"),
                                    {"TcpSocket::SegmentSize", segment.c_str()},
                                    {"BulkSendApplication::SendSize", segment.c_str()},
                                    {"TcpSocket::SndBufSize", "4194304"},
                                    {"TcpSocket::RcvBufSize", "4194304"}})
    ns3::Config::SetDefault(std::string("ns3::") + name, ns3::StringValue(value));

  const ns3::NodeContainer hosts(2);
  const ns3::InetSocketAddress destination(connect(hosts), 9);
  const ns3::ApplicationContainer sinks =
      ns3::PacketSinkHelper("ns3::TcpSocketFactory", destination).Install(hosts.Get(1));
  for (int flow = 0; flow < 10; ++flow)
    ns3::BulkSendHelper("ns3::TcpSocketFactory", destination).Install(hosts.Get(0)).Start(ns3::MilliSeconds(10 * flow));

  ns3::Simulator::Stop(ns3::Seconds(20));
  const auto began = std::chrono::steady_clock::now();
  ns3::Simulator::Run();
  const double seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
  const auto received = static_cast<double>(sinks.Get(0)->GetObject<ns3::PacketSink>()->GetTotalRx());
  std::printf("{\"rate\": %f}\n", received / kSegmentBytes / seconds);
  ns3::Simulator::Destroy();
}

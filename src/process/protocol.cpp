#include "process/protocol.h"

#include <fmt/format.h>
#include <google/protobuf/descriptor.pb.h>
#include <fstream>

#include "control.pb.h"
#include "core/version.h"
#include "scenario/formats/data_files.h"
#include "wire.pb.h"

namespace linklab {

std::string protocol_version() {
  uint64_t digest = 0;
  for (const auto* message : {control::Order::descriptor(), wire::Envelope::descriptor()}) {
    google::protobuf::FileDescriptorProto file;
    message->file()->CopyTo(&file);
    for (const unsigned char byte : file.SerializeAsString()) digest = mix_checksum(digest, byte);
  }
  return fmt::format("{} (protocol {:08x})", version(), static_cast<uint32_t>(digest));
}

std::string boot_id() {
  std::string id;
  std::ifstream("/proc/sys/kernel/random/boot_id") >> id;
  return id;
}

}  // namespace linklab

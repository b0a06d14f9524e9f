#pragma once

#include <string>
#include <vector>

#include "net/shell/tun_device.h"

namespace linklab {

// What a NetNamespace holds, and what runs in it.
struct NamespaceOptions {
  TunSettings tun;
  // $LINKLAB_PEER and $LINKLAB_PEER6 hold these addresses.
  HostAddresses peer;

  // Commands for sh, which start first. With none and no client, only the kernel answers, for instance to ping.
  std::vector<std::string> servers;
  // The words of the command that has the terminal, and whose end is the end of the run.
  std::vector<std::string> client;
  bool servers_print_to_stderr = false;
  bool client_prints_to_stderr = false;

  // If it is set, this is the host's name, and each line that its servers print is labelled with it.
  std::string name;
  // If they are not empty, these take the places of /etc/hosts and /etc/resolv.conf.
  std::string hosts_file;
  std::string resolver_file;
  bool is_root = false;
};

}  // namespace linklab

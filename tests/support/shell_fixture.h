#pragma once

#include <regex>

#include "support/support.h"

namespace linklab {

// The least of many round trips, and a rate far below the host's, hold however busy it is.
class Shell : public testing::Test {
 protected:
  void SetUp() override {
    if (shell("test -w /dev/net/tun && { unshare -np -f true || unshare -rnp -f true; }").status != 0)
      GTEST_SKIP() << "this host denies TUN devices or namespaces";
  }

  static double number_after(const std::string& text, const std::string& pattern) {
    std::smatch match;
    return std::regex_search(text, match, std::regex(pattern + "([0-9.]+)")) ? std::stod(match[1]) : -1;
  }

  TempFolder folder;
};

class UserShell : public Shell {
 protected:
  void SetUp() override {
    if (as_plain_user("unshare -rn bash -c ': <>/dev/net/tun'").status != 0)
      GTEST_SKIP() << "this host denies TUN devices or user namespaces";
  }

  // Runs the script without privileges, in a network that has only loopback and the address 192.0.2.1. Whatever it
  // leaves running is killed.
  Outcome as_plain_user(const std::string& script) const {
    folder.write("script.sh", script);
    return shell(
        "timeout 60 unshare -rnpf --kill-child --mount-proc sh -c 'ip link set lo up && ip address add 192.0.2.1/32 "
        "dev lo && "
        "echo 0 0 > /proc/sys/net/ipv4/ping_group_range && unshare -U --map-user=1000 --map-group=1000 bash script.sh'",
        folder);
  }
};

}  // namespace linklab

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

}  // namespace linklab

#pragma once

#include <sys/epoll.h>
#include <unistd.h>

#include <array>
#include <span>
#include <string>
#include <utility>

#include "core/error.h"

namespace linklab {

// Owns a file descriptor.
class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor() {
    if (number_ >= 0) close(number_);
  }

  int get() const { return number_; }
  explicit operator bool() const { return number_ >= 0; }

 private:
  int number_;
};

// "cannot ...: " and the reason that errno gives.
RunError system_failure(const std::string& what, const std::string& fix = "");

// Descriptors that are watched for input. The set is itself readable while one of them is.
class InputSet {
 public:
  InputSet();

  int descriptor() const { return epoll_.get(); }
  // Closing a descriptor takes it out.
  bool add(int descriptor, uint32_t key);
  void remove(int descriptor);
  // Those that have input now; `data.u32` is the key.
  std::span<const epoll_event> ready();

 private:
  Descriptor epoll_;
  std::array<epoll_event, 256> events_{};
};

}  // namespace linklab

#pragma once

#include <chrono>
#include <functional>
#include <memory>

#include "core/units.h"
#include "net/io/descriptor.h"
#include "net/io/endpoint.h"

namespace linklab {

// The one Asio io_context of a run on the real clock. It owns every socket, TUN device and timer, hears of signals, and
// does all the waiting. Only one thread may use it at a time. Asio's headers are heavy, so they stay out of this one.
//
// Waiting and handling are separate steps. `poll` and `sleep_until` only note which sources are ready, and `dispatch`
// then calls their callbacks. A driver can thus read the clock between the two, and a flood cannot hold it in either.
class EventLoop {
 public:
  // A socket, device or timer in the loop. Destroying the handle closes it, which must happen before the loop ends.
  class Handle {
   public:
    Handle() = default;
    Handle(Handle&& other) noexcept = default;
    Handle& operator=(Handle&& other) noexcept;
    ~Handle();  // NOLINT(bugprone-exception-escape)

    explicit operator bool() const { return source_ != nullptr; }
    int descriptor() const { return descriptor_; }
    // From now on, `dispatch` calls the function whenever input is waiting, or the timer has expired.
    void watch(std::function<void()> callback);
    void stop_watching();

   private:
    friend class EventLoop;
    struct Source;

    std::shared_ptr<Source> source_;
    int descriptor_ = -1;
  };

  EventLoop();
  EventLoop(const EventLoop&) = delete;
  EventLoop& operator=(const EventLoop&) = delete;
  ~EventLoop();

  // Each opens a non-blocking UDP socket. On failure it returns an empty handle and sets errno.
  // If the address has port 0, `bind_udp` fills in the port that the kernel chose.
  Handle bind_udp(Endpoint& address);
  Handle connect_udp(const Endpoint& peer);
  // Takes over any other descriptor, such as a TUN device.
  Handle adopt(Descriptor descriptor);
  Handle periodic_timer(Time period);

  // Returns at once, and says whether a source is ready.
  bool poll();
  // Returns whether it slept until that moment. A source that is ready ends the sleep, and so does a signal.
  bool sleep_until(std::chrono::steady_clock::time_point moment);
  void dispatch();

 private:
  struct State;

  std::unique_ptr<State> state_;
  Handle interrupts_;
};

}  // namespace linklab

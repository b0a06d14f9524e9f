#include "net/io/event_loop.h"

#include <fcntl.h>
#include <sys/eventfd.h>
#include <sys/resource.h>
#include <asio/io_context.hpp>
#include <asio/ip/udp.hpp>
#include <asio/posix/stream_descriptor.hpp>
#include <asio/steady_timer.hpp>

#include <variant>
#include <vector>

#include "net/io/interrupts.h"

namespace linklab {
namespace {

using UdpSocket = asio::ip::udp::socket;

// Each node has a socket, and a large network has more nodes than the usual soft limit allows.
void raise_descriptor_limit() {
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

asio::ip::udp::endpoint asio_endpoint(const Endpoint& endpoint) {
  asio::ip::udp::endpoint converted;
  std::memcpy(converted.data(), endpoint.get(), endpoint.length);
  return converted;
}

UdpSocket open_udp(asio::io_context& io, const Endpoint& like) {
  UdpSocket socket(io, asio_endpoint(like).protocol());
  socket.non_blocking(true);
  fcntl(socket.native_handle(), F_SETFD, FD_CLOEXEC);
  return socket;
}

}  // namespace

struct EventLoop::State {
  // This hint removes Asio's locks.
  asio::io_context io{ASIO_CONCURRENCY_HINT_UNSAFE};
  asio::steady_timer sleep_timer{io};
  // Sleeps are numbered, because the timer of one that ended early may still expire during the next.
  uint64_t sleeps_begun = 0;
  uint64_t last_sleep_expired = 0;
  std::vector<std::shared_ptr<Handle::Source>> ready;
  std::vector<std::shared_ptr<Handle::Source>> dispatched;

  // Starting a new wait costs a system call. It is put off until the next poll or sleep, when packets are not waiting.
  void renew_waits();
  Handle add(auto object, int descriptor, Time period = {});
};

struct EventLoop::Handle::Source : std::enable_shared_from_this<Source> {
  using Object = std::variant<std::monostate, UdpSocket, asio::posix::stream_descriptor, asio::steady_timer>;

  Source(State& loop_state, Object asio_object, Time timer_period)
      : loop(loop_state), object(std::move(asio_object)), period(timer_period) {}

  void start_wait() {
    is_waiting = true;
    auto on_ready = [self = shared_from_this()](const asio::error_code& error) {
      if (!error) self->loop.ready.push_back(self);
    };
    if (auto* socket = std::get_if<UdpSocket>(&object)) {
      socket->async_wait(UdpSocket::wait_read, std::move(on_ready));
    } else if (auto* device = std::get_if<asio::posix::stream_descriptor>(&object)) {
      device->async_wait(asio::posix::descriptor_base::wait_read, std::move(on_ready));
    } else if (auto* timer = std::get_if<asio::steady_timer>(&object)) {
      timer->expires_after(period);
      timer->async_wait(std::move(on_ready));
    }
  }

  State& loop;
  Object object;
  Time period;
  std::function<void()> callback;
  bool is_watched = false;
  // Whether a wait is under way, or will be renewed after the callback.
  bool is_waiting = false;
};

void EventLoop::State::renew_waits() {
  for (const auto& source : dispatched) {
    source->is_waiting = false;
    if (source->is_watched) source->start_wait();
  }
  dispatched.clear();
  if (io.stopped()) io.restart();
}

EventLoop::Handle EventLoop::State::add(auto object, int descriptor, Time period) {
  Handle handle;
  handle.source_ = std::make_shared<Handle::Source>(*this, std::move(object), period);
  handle.descriptor_ = descriptor;
  return handle;
}

EventLoop::Handle& EventLoop::Handle::operator=(Handle&& other) noexcept {
  std::swap(source_, other.source_);
  std::swap(descriptor_, other.descriptor_);
  return *this;
}

// NOLINTNEXTLINE(bugprone-exception-escape): emptying a variant cannot throw.
EventLoop::Handle::~Handle() {
  if (!source_) return;
  stop_watching();
  source_->object = Source::Object();
}

void EventLoop::Handle::watch(std::function<void()> callback) {
  source_->callback = std::move(callback);
  source_->is_watched = true;
  if (!source_->is_waiting) source_->start_wait();
}

void EventLoop::Handle::stop_watching() { source_->is_watched = false; }

EventLoop::EventLoop() {
  raise_descriptor_limit();
  try {
    state_ = std::make_unique<State>();
  } catch (const asio::system_error& error) {
    errno = error.code().value();
    throw system_failure("start the event loop");
  }
  Descriptor event = open_interrupt_event();
  if (!event) return;
  interrupts_ = adopt(std::move(event));
  interrupts_.watch([this] {
    eventfd_t count = 0;
    eventfd_read(interrupts_.descriptor(), &count);
  });
}

EventLoop::~EventLoop() = default;

EventLoop::Handle EventLoop::bind_udp(Endpoint& address) {
  try {
    UdpSocket socket = open_udp(state_->io, address);
    socket.bind(asio_endpoint(address));
    std::memcpy(address.get(), socket.local_endpoint().data(), address.length);
    const int descriptor = socket.native_handle();
    return state_->add(std::move(socket), descriptor);
  } catch (const asio::system_error& error) {
    errno = error.code().value();
    return {};
  }
}

EventLoop::Handle EventLoop::connect_udp(const Endpoint& peer) {
  try {
    UdpSocket socket = open_udp(state_->io, peer);
    socket.connect(asio_endpoint(peer));
    const int descriptor = socket.native_handle();
    return state_->add(std::move(socket), descriptor);
  } catch (const asio::system_error& error) {
    errno = error.code().value();
    return {};
  }
}

EventLoop::Handle EventLoop::adopt(Descriptor descriptor) {
  asio::posix::stream_descriptor device(state_->io, descriptor.get());
  return state_->add(std::move(device), descriptor.release());
}

EventLoop::Handle EventLoop::periodic_timer(Time period) {
  return state_->add(asio::steady_timer(state_->io), -1, period);
}

bool EventLoop::poll() {
  state_->renew_waits();
  state_->io.poll();
  return !state_->ready.empty();
}

// io_context::run_until is not used, because it rounds up to whole milliseconds.
bool EventLoop::sleep_until(std::chrono::steady_clock::time_point moment) {
  State& state = *state_;
  if (!state.ready.empty()) return false;
  state.renew_waits();
  const uint64_t sleep = ++state.sleeps_begun;
  state.sleep_timer.expires_at(moment);
  state.sleep_timer.async_wait([&state, sleep](const asio::error_code& /*error*/) {
    state.last_sleep_expired = std::max(state.last_sleep_expired, sleep);
  });
  while (state.last_sleep_expired != sleep && state.ready.empty()) state.io.run_one();
  return state.last_sleep_expired == sleep;
}

void EventLoop::dispatch() {
  State& state = *state_;
  // A callback may open or close sources, but it does not poll, so the list stays as it is.
  for (auto& source : state.ready) {
    if (source->is_watched) source->callback();
    state.dispatched.push_back(std::move(source));
  }
  state.ready.clear();
}

}  // namespace linklab

#include "net/io/reactor.h"

#include <fmt/format.h>
#include <sys/resource.h>

#include <asio/io_context.hpp>
#include <asio/ip/udp.hpp>
#include <asio/posix/stream_descriptor.hpp>
#include <asio/steady_timer.hpp>
#include <cstring>
#include <deque>

#include "core/error.h"

namespace linklab {
namespace {

using asio::ip::udp;

void allow_all_descriptors() {
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

RunError socket_failure(const asio::error_code& error) {
  const bool too_many = error == asio::error::no_descriptors;
  return RunError(fmt::format("cannot open a socket on 127.0.0.1: {}\n  {}, or use --clock virtual.", error.message(),
                              too_many ? "Each node needs one. Raise `ulimit -n`" : "Bring the loopback interface up"));
}

}  // namespace

struct Reactor::State {
  struct WatchedSocket {
    udp::socket socket;
    std::function<void()> on_readable;

    void watch() {
      socket.async_wait(udp::socket::wait_read, [this](const asio::error_code& error) {
        if (error) return;
        on_readable();
        watch();
      });
    }
  };

  // One thread uses it, and this hint drops the locks.
  asio::io_context io{ASIO_CONCURRENCY_HINT_UNSAFE};
  asio::steady_timer timer{io};
  std::deque<WatchedSocket> sockets;
  asio::posix::stream_descriptor input{io};
  bool awaits_input = false;
  uint64_t sleeps = 0;
  uint64_t rung = 0;
};

Reactor::Reactor() {
  allow_all_descriptors();
  try {
    state_ = std::make_unique<State>();
  } catch (const asio::system_error& error) {
    throw socket_failure(error.code());
  }
}

Reactor::~Reactor() {
  if (state_->input.is_open()) state_->input.release();
}

LoopbackSocket Reactor::open_socket(std::function<void()> on_readable) {
  try {
    udp::socket socket(state_->io, {asio::ip::address_v4::loopback(), 0});
    socket.non_blocking(true);
    LoopbackSocket opened{socket.native_handle()};
    std::memcpy(&opened.address, socket.local_endpoint().data(), sizeof opened.address);
    state_->sockets.emplace_back(State::WatchedSocket{std::move(socket), std::move(on_readable)}).watch();
    return opened;
  } catch (const asio::system_error& error) {
    throw socket_failure(error.code());
  }
}

// Not run_until, which rounds up to milliseconds.
bool Reactor::sleep_until(std::chrono::steady_clock::time_point moment) {
  State& state = *state_;
  if (state.input.is_open() && !std::exchange(state.awaits_input, true))
    state.input.async_wait(asio::posix::descriptor_base::wait_read,
                           [&state](const asio::error_code& /*error*/) { state.awaits_input = false; });
  // The timer of a sleep that input ended may still ring.
  const uint64_t sleep = ++state.sleeps;
  state.timer.expires_at(moment);
  state.timer.async_wait(
      [&state, sleep](const asio::error_code& /*error*/) { state.rung = std::max(state.rung, sleep); });
  state.io.restart();
  while (state.rung != sleep && state.awaits_input == state.input.is_open()) state.io.run_one();
  return state.rung == sleep;
}

void Reactor::wake_on(int descriptor) { state_->input.assign(descriptor); }

}  // namespace linklab

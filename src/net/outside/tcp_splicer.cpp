#include "net/outside/tcp_splicer.h"

#include <fcntl.h>
#include <netinet/tcp.h>
#include <asio/io_context.hpp>
#include <asio/posix/stream_descriptor.hpp>
#include <asio/post.hpp>
#include <asio/steady_timer.hpp>
#include <thread>
#include <vector>

namespace linklab {
namespace {

using AsioSocket = asio::posix::stream_descriptor;

AsioSocket adopt_socket(asio::io_context& io, Descriptor socket) {
  fcntl(socket.get(), F_SETFL, O_NONBLOCK);
  return {io, socket.release()};
}

class Splice : public std::enable_shared_from_this<Splice> {
 public:
  Splice(asio::io_context& io, std::vector<char>& buffer, Descriptor one, Descriptor other,
         std::function<void()> on_end)
      : buffer_(buffer),
        sockets_{adopt_socket(io, std::move(one)), adopt_socket(io, std::move(other))},
        on_end_(std::move(on_end)) {
    // The programs have chosen their own write sizes. Unsent data would only hide the link from the writer.
    const int on = 1;
    const int max_unsent_bytes = 128 << 10;
    for (AsioSocket& socket : sockets_) {
      setsockopt(socket.native_handle(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
      setsockopt(socket.native_handle(), IPPROTO_TCP, TCP_NOTSENT_LOWAT, &max_unsent_bytes, sizeof max_unsent_bytes);
    }
  }

  // Moves data from that socket to the other, until one of them must be waited for.
  void pump(size_t from) {
    if (!sockets_[from].is_open()) return;
    const int source = sockets_[from].native_handle();
    const int sink = sockets_[1 - from].native_handle();
    const ssize_t waiting = recv(source, buffer_.data(), buffer_.size(), MSG_PEEK);
    const ssize_t sent = waiting > 0 ? send(sink, buffer_.data(), waiting, MSG_NOSIGNAL) : waiting;
    if (waiting == 0) {
      shutdown(sink, SHUT_WR);
      if (++closed_directions_ == 2) close();
    } else if (sent < 0 && errno != EAGAIN) {
      reset_on_close(source);
      reset_on_close(sink);
      close();
    } else {
      if (sent > 0) recv(source, buffer_.data(), sent, MSG_TRUNC);
      const bool is_sink_full = sent < waiting;
      sockets_[is_sink_full ? 1 - from : from].async_wait(
          is_sink_full ? AsioSocket::wait_write : AsioSocket::wait_read,
          [self = shared_from_this(), from](const asio::error_code& /*error*/) { self->pump(from); });
    }
  }

 private:
  void close() {
    for (AsioSocket& socket : sockets_) socket.close();
    on_end_();
  }

  std::vector<char>& buffer_;
  std::array<AsioSocket, 2> sockets_;
  std::function<void()> on_end_;
  int closed_directions_ = 0;
};

struct Acceptor : std::enable_shared_from_this<Acceptor> {
  Acceptor(asio::io_context& io, Descriptor listener, std::function<void(Descriptor, const Endpoint&)> callback)
      : socket(adopt_socket(io, std::move(listener))), pause(io), on_connection(std::move(callback)) {}

  void accept_next() {
    const auto again = [self = shared_from_this()](const asio::error_code& /*error*/) { self->accept_next(); };
    Endpoint peer{.length = sizeof(sockaddr_in6)};
    Descriptor connection(accept4(socket.native_handle(), peer.get(), &peer.length, SOCK_CLOEXEC));
    if (!connection && errno != EAGAIN) {
      // With no descriptor free, the listener stays ready, and waiting for it would spin.
      pause.expires_after(std::chrono::milliseconds(20));
      pause.async_wait(again);
      return;
    }
    if (connection) on_connection(std::move(connection), peer);
    socket.async_wait(AsioSocket::wait_read, again);
  }

  AsioSocket socket;
  asio::steady_timer pause;
  std::function<void(Descriptor, const Endpoint&)> on_connection;
};

}  // namespace

struct TcpSplicer::State {
  std::vector<char> buffer = std::vector<char>(128 << 10);
  asio::io_context io;
  asio::executor_work_guard<asio::io_context::executor_type> keeps_running{io.get_executor()};
  std::jthread thread{[this] { io.run(); }};
};

TcpSplicer::TcpSplicer() : state_(std::make_unique<State>()) {}

TcpSplicer::~TcpSplicer() {
  state_->io.stop();
  state_->thread.join();
}

void TcpSplicer::post(std::function<void()> work) { asio::post(state_->io, std::move(work)); }

void TcpSplicer::accept(Descriptor listener, std::function<void(Descriptor, const Endpoint&)> on_connection) {
  post([acceptor = std::make_shared<Acceptor>(state_->io, std::move(listener), std::move(on_connection))] {
    acceptor->accept_next();
  });
}

void TcpSplicer::connect(Descriptor socket, const Endpoint& peer, std::function<void(Descriptor)> on_done) {
  if (socket) fcntl(socket.get(), F_SETFL, O_NONBLOCK);
  if (!socket || (::connect(socket.get(), peer.get(), peer.length) != 0 && errno != EINPROGRESS)) {
    on_done(Descriptor());
    return;
  }
  const auto waiting = std::make_shared<AsioSocket>(state_->io, socket.release());
  waiting->async_wait(AsioSocket::wait_write,
                      [waiting, on_done = std::move(on_done)](const asio::error_code& /*error*/) {
                        Descriptor connected(waiting->release());
                        int error = 0;
                        socklen_t length = sizeof error;
                        getsockopt(connected.get(), SOL_SOCKET, SO_ERROR, &error, &length);
                        on_done(error == 0 ? std::move(connected) : Descriptor());
                      });
}

void TcpSplicer::splice(Descriptor one, Descriptor other, std::function<void()> on_end) {
  const auto splice =
      std::make_shared<Splice>(state_->io, state_->buffer, std::move(one), std::move(other), std::move(on_end));
  splice->pump(0);
  splice->pump(1);
}

void reset_on_close(int socket) {
  const linger at_once{1, 0};
  setsockopt(socket, SOL_SOCKET, SO_LINGER, &at_once, sizeof at_once);
}

bool listen_at(int socket, Endpoint& address) {
  const int on = 1;
  setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
  return bind(socket, address.get(), address.length) == 0 && listen(socket, SOMAXCONN) == 0 &&
         getsockname(socket, address.get(), &address.length) == 0;
}

}  // namespace linklab

#include "live/control_socket.h"

#include <fmt/format.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <algorithm>

#include "core/text/text.h"
#include "live/background_thread.h"
#include "net/shell/control_address.h"

namespace linklab {

ControlSockets::ControlSockets(ChangeRequests& changes, const std::vector<int>& listeners)
    : changes_(changes), stop_event_(eventfd(0, EFD_CLOEXEC)) {
  if (!stop_event_) throw system_failure("wait for changes", kOpenFilesAdvice);
  if (!listeners.empty()) thread_ = background_thread([this, listeners] { serve(listeners); });
}

ControlSockets::~ControlSockets() { eventfd_write(stop_event_.get(), 1); }

std::optional<int> ControlSockets::wait_for_input(const std::vector<int>& sockets, int timeout_millis) const {
  std::vector<pollfd> waits = {{stop_event_.get(), POLLIN, 0}};
  for (const int socket : sockets) waits.push_back({socket, POLLIN, 0});
  if (TEMP_FAILURE_RETRY(poll(waits.data(), waits.size(), timeout_millis)) <= 0 || waits[0].revents != 0)
    return std::nullopt;
  return std::ranges::find_if(waits, &pollfd::revents)->fd;
}

void ControlSockets::serve(const std::vector<int>& listeners) {
  std::string request(HttpServer::kMaxBodyBytes + 1, '\0');
  while (const std::optional<int> listener = wait_for_input(listeners, -1)) {
    const Descriptor connection(accept4(*listener, nullptr, nullptr, SOCK_CLOEXEC | SOCK_NONBLOCK));
    if (!connection) poll(nullptr, 0, 50);
    if (!connection || !wait_for_input({connection.get()}, 1000)) continue;
    const ssize_t size = recv(connection.get(), request.data(), request.size(), 0);
    if (size <= 0) continue;
    const HttpResponse response =
        size < std::ssize(request)
            ? changes_.submit(request.substr(0, size))
            : http_error(413, "the change is above the limit of " + format_count(HttpServer::kMaxBodyBytes, "byte"));
    const std::string answer = fmt::format("{} {}", response.status, response.body);
    send(connection.get(), answer.data(), answer.size(), MSG_NOSIGNAL);
  }
}

std::optional<HttpResponse> send_to_shell(const std::string& json) {
  // Outside a shell, any other user could have taken the socket's name.
  if (std::getenv("LINKLAB_PEER") == nullptr) return std::nullopt;
  const Descriptor connection(socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0));
  const ControlAddress address;
  if (connect(connection.get(), address.get(), address.length) != 0) return std::nullopt;
  std::string answer(64 << 10, '\0');
  const bool was_sent = send(connection.get(), json.data(), json.size(), MSG_NOSIGNAL) > 0;
  const ssize_t size = was_sent ? TEMP_FAILURE_RETRY(recv(connection.get(), answer.data(), answer.size(), 0)) : -1;
  if (size < 4) throw RunError("`linklab shell` did not answer\n  Its run may have ended.");
  return HttpResponse{std::atoi(answer.c_str()), answer.substr(4, size - 4)};
}

}  // namespace linklab

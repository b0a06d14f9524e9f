#include "live/http/http_server.h"

#include <fmt/format.h>
#include <httplib.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <sys/random.h>
#include <thread>

#include "core/text/text.h"
#include "live/background_thread.h"
#include "net/io/descriptor.h"

namespace linklab {
namespace {

using SteadyClock = std::chrono::steady_clock;

// One connection. cpp-httplib's own stream limits each read, but neither the size of a whole request nor its time.
// The functions have no `override`, because the library's versions differ in which of them they declare.
// NOLINTBEGIN(modernize-use-override,clang-diagnostic-suggest-override)
class LimitedStream final : public httplib::Stream {
 public:
  LimitedStream(int socket, int stop_event) : socket_(socket), stop_event_(stop_event) {}

  ssize_t read(char* to, size_t size) {
    if (taken_ == received_.size() && !receive()) return -1;
    const size_t count = received_.copy(to, size, taken_);
    taken_ += count;
    return static_cast<ssize_t>(count);
  }

  ssize_t write(const char* from, size_t size) {
    if (!std::exchange(is_answering_, true)) deadline_ = SteadyClock::now() + HttpServer::kTimeout;
    for (size_t sent = 0; sent < size;) {
      const ssize_t count =
          wait_for(POLLOUT) ? send(socket_, from + sent, size - sent, MSG_DONTWAIT | MSG_NOSIGNAL) : -1;
      if (count <= 0) return -1;
      sent += count;
    }
    return static_cast<ssize_t>(size);
  }

  // Closing a socket with unread input resets the connection, and the client might then never see the response.
  void read_to_end() {
    shutdown(socket_, SHUT_WR);
    while (receive()) {
    }
  }

  bool is_readable() const { return true; }
  bool is_writable() const { return true; }
  // NOLINTBEGIN(readability-convert-member-functions-to-static): in newer versions of cpp-httplib these are virtual.
  bool wait_readable() const { return true; }
  bool wait_writable() const { return true; }
  time_t duration() const { return 0; }
  // NOLINTEND(readability-convert-member-functions-to-static)
  void get_remote_ip_and_port(std::string& /*ip*/, int& /*port*/) const {}
  void get_local_ip_and_port(std::string& /*ip*/, int& /*port*/) const {}
  int socket() const { return socket_; }

 private:
  bool wait_for(short event) const {
    const auto left = std::chrono::ceil<std::chrono::milliseconds>(deadline_ - SteadyClock::now());
    std::array<pollfd, 2> waits = {{{socket_, event, 0}, {stop_event_, POLLIN, 0}}};
    return left.count() > 0 &&
           TEMP_FAILURE_RETRY(poll(waits.data(), waits.size(), static_cast<int>(left.count()))) > 0 &&
           waits[0].revents != 0;
  }

  bool receive() {
    std::array<char, 4096> chunk{};
    const size_t room = std::min(chunk.size(), HttpServer::kMaxRequestBytes - received_.size());
    const ssize_t count = room > 0 && wait_for(POLLIN) ? recv(socket_, chunk.data(), room, MSG_DONTWAIT) : -1;
    if (count > 0) received_.append(chunk.data(), count);
    return count > 0;
  }

  int socket_;
  int stop_event_;
  SteadyClock::time_point deadline_ = SteadyClock::now() + HttpServer::kTimeout;
  std::string received_;
  size_t taken_ = 0;
  bool is_answering_ = false;
};
// NOLINTEND(modernize-use-override,clang-diagnostic-suggest-override)

// It comes from the kernel, and not from the scenario's seed, so that nobody can work it out.
std::string random_secret() {
  std::array<uint64_t, 2> words{};
  if (getrandom(words.data(), sizeof words, 0) != sizeof words)
    throw system_failure("get random bytes for the live page's URL");
  return fmt::format("{:016x}{:016x}", words[0], words[1]);
}

// It takes the same time wherever the texts differ.
bool starts_with_secret(std::string_view path, std::string_view secret) {
  if (path.size() < secret.size()) return false;
  int difference = 0;
  for (size_t i = 0; i < secret.size(); ++i) difference |= path[i] ^ secret[i];
  return difference == 0;
}

std::string without_port(const std::string& host) {
  const size_t colon = host.rfind(':');
  return colon == std::string::npos || host.ends_with(']') ? host : host.substr(0, colon);
}

void fill_response(const HttpResponse& from, httplib::Response& to) {
  to.status = from.status;
  to.set_content(from.body, from.type + "; charset=utf-8");
}

}  // namespace

class HttpServer::Implementation : public httplib::Server {
 public:
  Implementation(const Endpoint& address, HttpServer::Handler handler)
      : handler_(std::move(handler)), host_(without_port(address.text())) {
    url_ = fmt::format("http://{}:{}{}", host_, open_socket(address), prefix_);
    set_payload_max_length(kMaxBodyBytes);
    set_default_headers({{"Content-Security-Policy",
                          "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; "
                          "base-uri 'none'; form-action 'none'; frame-ancestors 'self'"},
                         {"Referrer-Policy", "same-origin"},
                         {"X-Content-Type-Options", "nosniff"},
                         {"Cache-Control", "no-store"}});
    // This runs before the body is read.
    set_pre_routing_handler([this](const httplib::Request& request, httplib::Response& response) {
      const std::optional<HttpResponse> refusal = refusal_of(request);
      if (refusal) fill_response(*refusal, response);
      return refusal ? HandlerResponse::Handled : HandlerResponse::Unhandled;
    });
    const auto answer = [this](const httplib::Request& request, httplib::Response& response) {
      fill_response(handler_({request.method, request.path.substr(prefix_.size()), request.get_param_value("since"),
                              request.body}),
                    response);
    };
    Get(prefix_ + "[a-z.]*", answer);
    Post(prefix_ + "[a-z.]*", answer);
    for (size_t i = 0; i < kMaxConnections; ++i) threads_.push_back(background_thread([this] { serve(); }));
  }

  Implementation(const Implementation&) = delete;
  Implementation& operator=(const Implementation&) = delete;

  ~Implementation() override {
    eventfd_write(stop_event_.get(), 1);
    shutdown(listener_.get(), SHUT_RDWR);
    threads_.clear();
  }

  const std::string& url() const { return url_; }

 private:
  // Returns the port.
  int open_socket(const Endpoint& address) {
    const int on = 1;
    Endpoint bound = address;
    listener_ = Descriptor(socket(address.get()->sa_family, SOCK_STREAM | SOCK_CLOEXEC, 0));
    setsockopt(listener_.get(), SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
    setsockopt(listener_.get(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    // Browsers open connections before they need them. Those stay with the kernel until they carry a request.
    const int idle_seconds = 30;
    setsockopt(listener_.get(), IPPROTO_TCP, TCP_DEFER_ACCEPT, &idle_seconds, sizeof idle_seconds);
    if (!stop_event_ || bind(listener_.get(), address.get(), address.length) != 0 ||
        ::listen(listener_.get(), 128) != 0 || getsockname(listener_.get(), bound.get(), &bound.length) != 0)
      throw system_failure("serve the live page at " + address.text(), "Give another port, or 0 for any free one.");
    // The library takes this as the sign that the server is running.
    svr_sock_ = listener_.get();
    return bound.port();
  }

  // A foreign Host is a name that someone has pointed at this machine, and a foreign Origin is another site's script.
  // The port may differ, as it does through an SSH tunnel.
  std::optional<HttpResponse> refusal_of(const httplib::Request& request) const {
    constexpr size_t kLongestRoute = 32;
    const std::string host = request.get_header_value("Host");
    const std::string name = lower_case(without_port(host));
    if (request.get_header_value_count("Host") != 1 || (name != host_ && name != "localhost"))
      return http_error(403, "the Host header does not name this server");
    if (request.has_header("Origin") && request.get_header_value("Origin") != "http://" + host)
      return http_error(403, "the request comes from another site");
    if (!starts_with_secret(request.path, prefix_))
      return http_error(403, "use the whole URL that linklab printed, with the slash at its end");
    if (request.path.size() > prefix_.size() + kLongestRoute) return http_error(404, "there is no such route");
    if (request.has_header("Content-Encoding") || request.has_header("Transfer-Encoding"))
      return http_error(400, "send the body as it is, with a Content-Length");
    if (std::strtod(request.get_header_value("Content-Length").c_str(), nullptr) > kMaxBodyBytes)
      return http_error(413, "the body is above the limit of " + format_count(kMaxBodyBytes, "byte"));
    return std::nullopt;
  }

  // Each thread takes one connection at a time, and one request from it. Further connections wait in the kernel.
  void serve() {
    for (pollfd stop{stop_event_.get(), POLLIN, 0}; poll(&stop, 1, 0) <= 0;) {
      const Descriptor connection(accept4(listener_.get(), nullptr, nullptr, SOCK_CLOEXEC));
      if (!connection) {
        poll(&stop, 1, 50);
        continue;
      }
      LimitedStream stream(connection.get(), stop_event_.get());
      process(*this, stream);
      stream.read_to_end();
    }
  }

  // Later versions of the library take both ends' addresses too.
  template <class Self>
  static void process(Self& self, httplib::Stream& stream) {
    // Compression would only take processor time from the run.
    const std::function<void(httplib::Request&)> simplify = [](httplib::Request& request) {
      request.headers.erase("Accept-Encoding");
      request.ranges.clear();
    };
    bool is_closed = false;
    if constexpr (requires { self.process_request(stream, true, is_closed, simplify); }) {
      self.process_request(stream, true, is_closed, simplify);
    } else {
      self.process_request(stream, "", 0, "", 0, true, is_closed, simplify);
    }
  }

  HttpServer::Handler handler_;
  std::string host_;
  std::string prefix_ = "/" + random_secret() + "/";
  std::string url_;
  Descriptor stop_event_{eventfd(0, EFD_CLOEXEC)};
  Descriptor listener_;
  std::vector<std::jthread> threads_;
};

HttpServer::HttpServer(const Endpoint& address, Handler handler)
    : implementation_(std::make_unique<Implementation>(address, std::move(handler))) {}

HttpServer::~HttpServer() = default;

const std::string& HttpServer::url() const { return implementation_->url(); }

HttpResponse http_error(int status, const std::string& message) {
  return {status, R"({"error": )" + json_string(message) + "}\n"};
}

HttpResponse http_post(const std::string& url, const std::string& route, const std::string& json) {
  constexpr std::string_view kScheme = "http://";
  const size_t path = url.find('/', kScheme.size());
  if (!url.starts_with(kScheme) || path == std::string::npos || path + 1 == url.size())
    throw InputError({in_quotes(url)}, "this is not the URL of a live run",
                     "Give the whole URL that follows `live at`.");
  const Endpoint server = parse_endpoint(url.substr(kScheme.size(), path - kScheme.size()), {in_quotes(url)});
  if (!server.is_loopback())
    throw InputError({in_quotes(url)}, "a live run is served on loopback only",
                     "Give the whole URL that follows `live at`.");
  httplib::Client client(std::string(kScheme) + server.text());
  client.set_tcp_nodelay(true);
  client.set_connection_timeout(5);
  client.set_read_timeout(60);
  const httplib::Result result =
      client.Post(url.substr(path) + (url.ends_with('/') ? "" : "/") + route, json, "application/json");
  if (!result)
    throw RunError("no run answers at " + server.text() + "\n  It may have ended. Each run has a URL of its own.");
  return {result->status, result->body};
}

}  // namespace linklab

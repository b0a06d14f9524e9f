#pragma once

#include <functional>
#include <memory>
#include <string>

#include <chrono>
#include "net/io/endpoint.h"

namespace linklab {

struct HttpRequest {
  std::string method;
  // The part of the path after the secret, and the value of the parameter `since`.
  std::string route;
  std::string since;
  std::string body;
};

struct HttpResponse {
  int status = 200;
  std::string body;
  std::string type = "application/json";
};

HttpResponse http_error(int status, const std::string& message);

// Serves HTTP on a loopback address, from threads of its own at a low priority. A request reaches the handler only if
// its path starts with a random secret, and its Host and Origin name this server. Several threads may call the handler
// at once.
class HttpServer {
 public:
  static constexpr size_t kMaxConnections = 32;
  static constexpr size_t kMaxBodyBytes = 8 << 10;
  static constexpr size_t kMaxRequestBytes = 32 << 10;
  // How long a client has to send its request, and again to read the response.
  static constexpr std::chrono::seconds kTimeout{2};

  using Handler = std::function<HttpResponse(const HttpRequest&)>;

  // Throws RunError if the address is taken.
  HttpServer(const Endpoint& address, Handler handler);
  HttpServer(const HttpServer&) = delete;
  HttpServer& operator=(const HttpServer&) = delete;
  ~HttpServer();

  // It ends with the secret and a slash.
  const std::string& url() const;

 private:
  class Implementation;
  std::unique_ptr<Implementation> implementation_;
};

// Posts JSON to a route under such a URL. Throws InputError for a malformed URL, and RunError if nothing answers.
HttpResponse http_post(const std::string& url, const std::string& route, const std::string& json);

}  // namespace linklab

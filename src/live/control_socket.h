#pragma once

#include <string>
#include <thread>
#include <vector>

#include "live/change_requests.h"
#include "net/io/descriptor.h"

namespace linklab {

// Takes changes from the commands inside `shell`, over sockets that listen in their network namespaces. A request is
// one message of JSON, as for the route `set`. The answer is one message with the HTTP status and the body.
class ControlSockets {
 public:
  // The descriptors must stay open while this object lives.
  ControlSockets(ChangeRequests& changes, const std::vector<int>& listeners);
  ControlSockets(const ControlSockets&) = delete;
  ControlSockets& operator=(const ControlSockets&) = delete;
  ~ControlSockets();

 private:
  void serve(const std::vector<int>& listeners);
  // Returns a socket that has input, unless the time runs out or this object is being destroyed.
  std::optional<int> wait_for_input(const std::vector<int>& sockets, int timeout_millis) const;

  ChangeRequests& changes_;
  Descriptor stop_event_;
  std::jthread thread_;
};

// Sends a change to the `shell` that this process runs in. Returns nothing if there is none.
std::optional<HttpResponse> send_to_shell(const std::string& json);

}  // namespace linklab

#pragma once

#include "net/io/endpoint.h"

namespace linklab {

// The error for a proxy that could not bind its address. It reads errno.
RunError listen_failure(const Endpoint& address);

// Throws InputError if what the proxy sends to the server would come back to the proxy.
void refuse_proxy_loop(const Endpoint& listen, const Endpoint& server);

}  // namespace linklab

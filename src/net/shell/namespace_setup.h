#pragma once

#include "net/shell/namespace_options.h"

namespace linklab {

// Moves the calling process into new network, mount and host name namespaces, and its children into a new PID
// namespace. Throws RunError, with what to enable, if the system forbids that.
void enter_namespaces(const NamespaceOptions& options);

// Gives the new mount namespace its own /proc, /sys and files for names. Only the PID namespace's init can call it.
void mount_own_files(const NamespaceOptions& options);

}  // namespace linklab

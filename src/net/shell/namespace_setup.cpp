#include "net/shell/namespace_setup.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sched.h>
#include <sys/mount.h>
#include <fstream>

namespace linklab {
namespace {

bool write_whole_file(const std::string& path, const std::string& text) {
  return static_cast<bool>(std::ofstream(path) << text << std::flush);
}

// The file is made in a file system that is never seen outside these namespaces, so nothing is left behind.
bool replace_file(const char* path, const std::string& text) {
  if (mount("tmpfs", "/sys", "tmpfs", 0, nullptr) != 0) return false;
  const bool is_replaced =
      write_whole_file("/sys/file", text) && mount("/sys/file", path, nullptr, MS_BIND, nullptr) == 0;
  umount2("/sys", MNT_DETACH);
  return is_replaced;
}

// A new /sys hides what was mounted below the old one, and programs size themselves by their control group.
void show_own_devices() {
  const Descriptor groups(open("/sys/fs/cgroup", O_PATH | O_CLOEXEC));
  if (mount("sysfs", "/sys", "sysfs", MS_NOSUID | MS_NODEV | MS_NOEXEC | MS_RDONLY, nullptr) == 0 && groups)
    mount(fmt::format("/proc/self/fd/{}", groups.get()).c_str(), "/sys/fs/cgroup", nullptr, MS_BIND | MS_REC, nullptr);
}

}  // namespace

// Root needs no user namespace, and would lose its access to other users' files in one.
void enter_namespaces(const NamespaceOptions& options) {
  constexpr int kSpaces = CLONE_NEWNET | CLONE_NEWPID | CLONE_NEWNS | CLONE_NEWUTS;
  const uid_t user = geteuid();
  const gid_t group = getegid();
  const auto as_user = [&] {
    return unshare(kSpaces | CLONE_NEWUSER) == 0 && write_whole_file("/proc/self/setgroups", "deny") &&
           write_whole_file("/proc/self/uid_map", fmt::format("{} {} 1", options.is_root ? 0 : user, user)) &&
           write_whole_file("/proc/self/gid_map", fmt::format("{} {} 1", options.is_root ? 0 : group, group));
  };
  const bool needs_user_namespace = options.is_root && user != 0;
  if ((needs_user_namespace || unshare(kSpaces) != 0) && !as_user()) {
    throw system_failure(
        "make a network namespace",
        "Allow user namespaces with `sudo sysctl user.max_user_namespaces=10000 kernel.unprivileged_userns_clone=1`, "
        "and on Ubuntu `kernel.apparmor_restrict_unprivileged_userns=0`. Give a container `--cap-add SYS_ADMIN "
        "--cap-add NET_ADMIN`. Or run as root. `linklab proxy` needs none of this.");
  }
  // These now belong to the new namespace, and let ping and servers work without privileges.
  write_whole_file("/proc/sys/net/ipv4/ping_group_range", fmt::format("{0} {0}", getegid()));
  write_whole_file("/proc/sys/net/ipv4/ip_unprivileged_port_start", "0");
  if (!options.name.empty()) sethostname(options.name.data(), options.name.size());
}

// New mounts make `ps`, /proc/$$ and /sys/class/net show these namespaces. Some containers forbid them, and most
// programs work without them.
void mount_own_files(const NamespaceOptions& options) {
  const bool can_mount = mount(nullptr, "/", nullptr, MS_REC | MS_SLAVE, nullptr) == 0;
  for (const auto& [path, text] :
       {std::pair("/etc/hosts", options.hosts_file), std::pair("/etc/resolv.conf", options.resolver_file)}) {
    if (text.empty() || (can_mount && replace_file(path, text)) || options.client.empty()) continue;
    fmt::print(stderr, "warning: {} cannot be replaced here, so names may not resolve. Use addresses.\n", path);
  }
  if (!can_mount) return;
  // Each host has two addresses, and many servers listen only on IPv4. This makes glibc try that one first.
  if (!options.hosts_file.empty()) replace_file("/etc/gai.conf", "precedence ::ffff:0:0/96 100\n");
  mount("proc", "/proc", "proc", MS_NOSUID | MS_NODEV | MS_NOEXEC, nullptr);
  show_own_devices();
}

}  // namespace linklab

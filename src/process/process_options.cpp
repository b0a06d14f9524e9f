#include "process/process_options.h"

#include <algorithm>
#include <cctype>

#include "core/text/text.h"
#include "net/io/endpoint.h"

namespace linklab {
namespace {

constexpr const char* kExample = "Write --machine 'b=10.0.0.2 via ssh lab2', or just --machine b=lab2.";

InputError mistake(const std::string& cause, const std::string& fix = kExample) { return {{"--machine"}, cause, fix}; }

// The text may become an argument of ssh, so it must not look like an option or mean anything to a shell.
bool is_plain_address(std::string_view text) {
  return !text.empty() && text.front() != '-' && std::ranges::all_of(text, [](unsigned char letter) {
    return std::isalnum(letter) != 0 || std::string_view(".:_-@").find(static_cast<char>(letter)) != std::string::npos;
  });
}

Endpoint resolve(std::string_view address) {
  const std::string host(address.substr(address.rfind('@') + 1));
  if (std::ranges::count(host, ':') == 1)
    throw mistake(in_quotes(address) + " has a port",
                  "Leave it out, since linklab chooses the ports. For ssh's port, write `via ssh -p PORT HOST`.");
  if (host.empty()) throw mistake(in_quotes(address) + " has no host");
  const Endpoint endpoint = parse_endpoint("[" + host + "]:0", {"--machine"});
  if (endpoint.is_any()) throw mistake(in_quotes(address) + " is no machine's address");
  return endpoint;
}

Machine parse_machine(std::string_view text) {
  const size_t equals = text.find('=');
  Machine machine{std::string(trim(text.substr(0, equals)))};
  if (equals == std::string::npos || machine.name.empty()) throw mistake(in_quotes(text) + " is not NAME=ADDRESS");
  std::string_view rest = trim(text.substr(equals + 1));
  const auto take_word = [&] {
    const std::string_view word = rest.substr(0, rest.find_first_of(" \t"));
    rest = trim(rest.substr(word.size()));
    return word;
  };
  std::string_view address = take_word();
  if (address.starts_with('[') && address.ends_with(']')) address = address.substr(1, address.size() - 2);
  if (!is_plain_address(address)) throw mistake(in_quotes(address) + " is not an address or a host name");
  if (!rest.empty()) {
    if (take_word() != "via" || rest.empty())
      throw mistake("only `via COMMAND` may follow the address in " + in_quotes(text));
    machine.command = rest;
  } else if (machine.name != kLocalMachine) {
    machine.command = "ssh " + std::string(address);
  }
  machine.address = resolve(address).text();
  return machine;
}

}  // namespace

std::vector<Machine> parse_machines(const std::vector<std::string>& texts) {
  std::vector<Machine> machines;
  for (const std::string& text : texts) {
    Machine machine = parse_machine(text);
    if (std::ranges::count(machines, machine.name, &Machine::name) > 0)
      throw mistake("the machine " + in_quotes(machine.name) + " is given twice", "Keep one of them.");
    if (!machines.empty() && machines.front().address.starts_with('[') != machine.address.starts_with('['))
      throw mistake("one machine has an IPv4 address and another an IPv6 address", "Use one version for all.");
    machines.push_back(std::move(machine));
  }
  return machines;
}

}  // namespace linklab

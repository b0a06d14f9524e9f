#pragma once

#include <sys/types.h>
#include <yaml-cpp/yaml.h>

#include <chrono>
#include <cstdio>
#include <string>
#include <vector>

#include "core/units.h"

// linklab is measured as people use it: as a program, by its JSON and by what the kernel charged it.
namespace linklab::bench {

using Words = std::vector<std::string>;

struct Finished {
  YAML::Node json;
  Seconds wall;
  Seconds processor;
  Bits peak_memory;

  // Reads the JSON value at a path such as "fidelity.error_p50".
  double number(const std::string& path) const;
  std::string text(const std::string& key) const { return json[key].as<std::string>(""); }
};

// A running program that prints JSON.
class Program {
 public:
  Program(const Words& command, const std::string& input);
  Program(const Program&) = delete;
  Program& operator=(const Program&) = delete;
  ~Program();

  Finished wait();

 private:
  std::FILE* output_ = std::tmpfile();
  pid_t id_ = 0;
  std::chrono::steady_clock::time_point start_;
};

// Builds the command `linklab WORDS --json`, splitting the words at spaces.
Words linklab_command(const std::string& words);
inline Finished run_linklab(const std::string& words, const std::string& input = "") {
  return Program(linklab_command(words), input).wait();
}

}  // namespace linklab::bench

#include <algorithm>
#include <array>
#include <stdexcept>

#include "model/tcp/bbr.h"
#include "model/tcp/cubic.h"
#include "model/tcp/reno.h"

namespace linklab {
namespace {

struct NamedCongestionControl {
  std::string_view name;
  std::unique_ptr<CongestionControl> (*make)(const CongestionSetup& setup);
};

template <class Algorithm>
std::unique_ptr<CongestionControl> make_control(const CongestionSetup& setup) {
  return std::make_unique<Algorithm>(setup);
}

constexpr std::array kCongestionControls = {
    NamedCongestionControl{"reno", make_control<Reno>},
    NamedCongestionControl{"cubic", make_control<Cubic>},
    NamedCongestionControl{"bbr", make_control<Bbr>},
};

}  // namespace

std::unique_ptr<CongestionControl> make_congestion_control(const std::string& name, const CongestionSetup& setup) {
  const auto* const row = std::ranges::find(kCongestionControls, name, &NamedCongestionControl::name);
  if (row != kCongestionControls.end()) return row->make(setup);
  throw std::logic_error("the schema has '" + name +
                         "', but the model does not\n  Add a row for it to src/model/tcp/congestion_controls.cpp.");
}

}  // namespace linklab

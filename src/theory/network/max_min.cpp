#include "theory/network/max_min.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace linklab {

// Progressive filling (Bertsekas and Gallager, section 6.5.2). All rates rise together, and a flow stops at its demand
// or when one of its links is full.
std::vector<FairShare> max_min_shares(const std::vector<Claim>& claims, size_t links) {
  std::vector<FairShare> shares(claims.size());
  std::vector<double> free_time(links, 1);
  std::vector<size_t> rising(claims.size());
  std::iota(rising.begin(), rising.end(), 0);
  while (!rising.empty()) {
    std::vector<double> cost(links);
    for (const size_t i : rising) {
      for (const auto& [link, time] : claims[i].uses) cost[link] += claims[i].weight * time.value;
    }
    std::vector<double> full_at(links);
    for (size_t link = 0; link < links; ++link)
      full_at[link] = cost[link] > 0 ? std::max(free_time[link], 0.0) / cost[link] : INFINITY;
    const double level = links > 0 ? std::ranges::min(full_at) : INFINITY;
    const auto is_satisfied = [&](size_t i) { return claims[i].demand.value / claims[i].weight <= level; };
    const bool frees_capacity = std::ranges::any_of(rising, is_satisfied);
    std::erase_if(rising, [&](size_t i) {
      const Claim& claim = claims[i];
      const auto full = std::ranges::find_if(
          claim.uses, [&](const Claim::Use& use) { return full_at[use.link] <= level * (1 + 1e-12); });
      if (frees_capacity ? !is_satisfied(i) : full == claim.uses.end()) return false;
      shares[i] = frees_capacity ? FairShare{claim.demand} : FairShare{Rate(level * claim.weight), full->link};
      for (const auto& [link, time] : claim.uses) free_time[link] -= time > Seconds() ? shares[i].rate * time : 0;
      return true;
    });
  }
  return shares;
}

}  // namespace linklab

#include "support/random_changes.h"

#include <fmt/format.h>

#include "scenario/changes/configurations.h"
#include "support/support.h"

namespace linklab {
namespace {

std::string random_setting(Random& random, const Scenario& scenario) {
  if (random.chance(0.3)) {
    const std::string sender = scenario.senders[random.below(scenario.senders.size())].name;
    return pick(random, {"load=0.3", "load=1.2", sender + ".arrivals.poisson=7000/s", sender + ".arrivals=170us",
                         sender + ".arrivals.bursts.rate=2000/s", sender + ".arrivals.think=100us"});
  }
  return scenario.links[random.below(scenario.links.size())].name + "." +
         pick(random, {"bandwidth=11Mbit/s",
                       "bandwidth=37Mbit/s",
                       "bandwidth=23Mbit/s",
                       "bandwidth=3Mbit/s",
                       "service=70us",
                       "service={exponential: 15us}",
                       "propagation=0s",
                       "propagation=1ms",
                       "processing=30us",
                       "loss=20%",
                       "loss={mean: 5%, burst: 4}",
                       "bit_error_rate=1e-3",
                       "buffer=1",
                       "buffer=",
                       "shape={rate: 5Mbit/s, burst: 200B}",
                       "shape=",
                       "police={rate: 3Mbit/s, burst: 400B}",
                       "retry=0.4",
                       "down=true",
                       "down=false",
                       "netem=delay 200us 100us loss 5%",
                       "netem=rate 9mbit limit 20",
                       "netem=",
                       "reorder=true"});
}

}  // namespace

std::vector<Setting> random_change(Random& random, const Scenario& scenario) {
  for (;;) {
    std::vector<Setting> settings = {parse_setting(random_setting(random, scenario), "the test")};
    try {
      scenario.configurations->with(settings);
      return settings;
    } catch (const InputError&) {
      continue;
    }
  }
}

std::string with_random_changes(Random& random, const std::string& text) {
  const Scenario scenario = load(text + "changes: []\n");
  for (;;) {
    std::string changed = text + "changes:\n";
    for (uint32_t i = random.below(5); i < 5; ++i) {
      const Setting setting = random_change(random, scenario).front();
      const std::string repeat = pick(random, {"", "", "for: 3ms, ", "for: 777us, every: 2500us, ", "every: 9ms, "});
      // Some changes fall on the round times at which packets come.
      const uint32_t nanos = random.chance(0.5) ? 400'000 * random.below(100) : random.below(40'000'000);
      changed += fmt::format("- {{at: {}ns, {}set: {{{}: '{}'}}}}\n", nanos, repeat, setting.path, setting.value);
    }
    if (refusal(changed) == "it was accepted") return changed;
  }
}

}  // namespace linklab

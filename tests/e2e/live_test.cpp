#include <fmt/format.h>

#include "support/process_fixture.h"
#include "support/shell_fixture.h"
#include "support/support.h"

namespace linklab {
namespace {

// `start WORDS` runs linklab with --live in the background, and sets $url. `finish` stops the run and waits for it.
constexpr const char* kLiveFunctions = R"sh(
start() {
  : >err; linklab "$@" --live >out 2>err & run=$!
  trap 'kill $run 2>/dev/null' EXIT
  until url=$(sed -n 's/^live at //p' err) && [[ $url ]]; do kill -0 $run || { cat err >&2; exit 1; }; sleep 0.02; done
  port=${url#http://127.0.0.1:} && port=${port%%/*}
}
ask() { curl --noproxy '*' -s -m 20 "$@"; }
status() { ask -o /dev/null -w '%{http_code} ' "$@"; }
await() { until ask "${url}state" | jq -e "$1" >/dev/null; do kill -0 $run || exit 1; sleep 0.05; done; }
finish() { ask -d '' "${url}stop" >/dev/null; wait $run; }
browse() { "$root/tests/support/browser.py" "$url" "$@"; }
)sh";

Outcome live(const std::string& script, const TempFolder& folder = TempFolder()) {
  return shell(fmt::format("root='{}'\n{}\n{}", LINKLAB_ROOT, kLiveFunctions, script), folder);
}

TEST(Live, RecordsChangesSoThatTheRunRepeatsExactly) {
  const TempFolder folder;
  const Outcome ran = live(R"sh(
start run mm1 --json --trace live.csv
await '.total.delivered > 50'
linklab set "$url" line.bandwidth=4Mbit/s 'line.loss={mean: 20%, burst: 2}' || exit
await '.total.dropped.loss > 10'
status -H 'Content-Type: application/json' -d '{"load": 0.5, "line.bit_error_rate": 1e-4, "line.loss": null}' "${url}set"
await '.total.corrupted.measured > 0'
finish && linklab run out --clock virtual --trace again.csv --json >again || exit
cut -d, -f1-6 live.csv | cmp - <(cut -d, -f1-6 again.csv))sh",
                           folder);
  EXPECT_EQ(ran.status, 0) << ran.out << ran.err;
  EXPECT_EQ(ran.out, "200 ");
  const std::string phases =
      "[.complete, .elapsed, (.phases[] | .from, .settings, .total.sent, .total.model_delay.measured)]";
  EXPECT_EQ(jq(folder.read("out"), phases), jq(folder.read("again"), phases));
  EXPECT_EQ(jq(folder.read("out"), "[(.phases | length), .scenario.changes[0].set[\"line.bandwidth\"]]"),
            R"([3,"4Mbit/s"])");
}

TEST(Live, RefusesABadChangeAsAWholeAndGoesOn) {
  const TempFolder folder;
  const Outcome ran = live(R"sh(
start run mm1 --json --clock virtual
mkfifo never-opened
for change in line.servers=2 line.bandwidth=fast lime.loss=1% line.trace=never-opened 'source.arrivals={replay: never-opened}' duration=1s; do
  linklab set "$url" line.loss=100% "$change"; echo -n "$? "
done
for body in '' '[]' '{' '{"line.loss": "1%", "line.loss": "2%"}' $'{"\xff": 1}'; do status -d "$body" "${url}set"; done
ask -d '{"line.loss": "120%"}' "${url}set" | jq -r .error
await '.total.delivered > 50' && finish)sh",
                           folder);
  EXPECT_EQ(ran.status, 0) << ran.err;
  EXPECT_THAT(ran.out, testing::StartsWith(
                           "2 2 2 2 2 2 400 400 400 400 400 line.loss=120%: 'loss' is '120%', which is too large"));
  EXPECT_THAT(ran.err, AllOf(HasSubstr("error: line.servers=2: 'line.servers' cannot change"),
                             HasSubstr("a change cannot name a file")));
  EXPECT_EQ(jq(folder.read("out"), "[.total.dropped.loss, .phases, .scenario.changes]"), "[0,[],[]]");
}

TEST(Live, ServesNothingWithoutTheSecretOrToAnotherSite) {
  const Outcome ran = live(R"sh(
start run mm1 --clock virtual
base=http://127.0.0.1:$port
for path in / /state /x/state "${url#"$base"}../state"; do status "$base$path"; done
status "${url%?}"; status "${url%??}/state"; status -d '{"line.loss": "100%"}' "$base/set"; echo
status -H 'Host: example.test' "${url}state"; status -H "Host: example.test:$port" "${url}state"
status -H 'Origin: http://example.test' -d '{"line.loss": "100%"}' "${url}set"; status -H 'Origin: null' "${url}state"
status -H 'Origin: http://127.0.0.1:1' "${url}state"; echo
status -H "Origin: $base" "${url}state"; status -H "Host: localhost:1234" "$url"; status "${url}set"; status "${url}nothing"; echo
ask "${url}state" | jq .total.dropped.loss; finish)sh");
  EXPECT_EQ(ran.out, "403 403 403 403 403 403 403 \n403 403 403 403 403 \n200 200 404 404 \n0\n") << ran.err;
}

TEST(Live, LimitsRequestsAndIsNotHeldUpByStuckClients) {
  const Outcome ran = live(R"sh(
start run mm1
head -c 9000 /dev/zero | tr '\0' ' ' >large
status --data-binary @large "${url}set"; status -H 'Transfer-Encoding: chunked' -d '{}' "${url}set"
status -H 'Content-Encoding: gzip' -d '{}' "${url}set"
for i in {1..20}; do echo "X-$i: $(head -c 4000 large | tr ' ' x)"; done >headers
[[ $(status -H @headers "${url}state") != 200* ]] || echo served
for i in {1..40}; do exec {stuck}<>"/dev/tcp/127.0.0.1/$port"; printf 'GET /' >&$stuck; done
linklab set "$url" line.loss=100% && await '.total.dropped.loss > 0' && finish)sh");
  EXPECT_EQ(ran.status, 0) << ran.err;
  EXPECT_EQ(ran.out, "413 400 400 ");
}

TEST(Live, PausesAndStepsTheVirtualClock) {
  const TempFolder folder;
  folder.write("slow.yaml", one_link("arrivals: 1h", "service: 1min"));
  const Outcome ran = live(R"sh(
start run slow.yaml --clock virtual
for time in 3600 3660 7200; do status -d '{"step": true}' "${url}playback"; await ".elapsed == $time"; done
linklab set "$url" line.service=2min
status -d '{"speed": 0}' "${url}playback"; status -d '{"paused": false, "speed": 100000}' "${url}playback"
await '.total.delivered > 5' && finish)sh",
                           folder);
  EXPECT_EQ(ran.out, "200 200 200 400 200 ") << ran.err;
  EXPECT_THAT(folder.read("out"), HasSubstr("line.service=2min"));
}

TEST(Live, EndsWithAGivenLengthAndRefusesWhatItCannotDo) {
  EXPECT_THAT(shell("linklab run --live mm1 --duration 100ms").out, HasSubstr("100 ms on the real clock"));
  for (const auto& [options, cause] : {std::pair("--processes", "separate processes"),
                                       {"0.0.0.0:0", "loopback only"},
                                       {"--precision 1%", "no one mean delay"},
                                       {"--timeline 1s", "happens once"}}) {
    const Outcome ran = shell(std::string("linklab run mm1 --live ") + options);
    EXPECT_EQ(ran.status, 2);
    EXPECT_THAT(ran.err, HasSubstr(cause));
  }
  EXPECT_THAT(shell("linklab set line.loss=1%").err, HasSubstr("there is no URL"));
  const Outcome late = live(R"sh(start run mm1; finish; linklab set "$url" line.loss=1%)sh");
  EXPECT_EQ(late.status, 1);
  EXPECT_THAT(late.err, HasSubstr("no run answers"));
}

TEST(Live, ChangesTheLinksOfAProxy) {
  const TempFolder folder;
  const Outcome ran = live(R"sh(
start proxy --listen 0 --to 9 --json
linklab set "$url" up.down=true
until listening=$(sed -n 's/^listening on 127.0.0.1://p' err) && [[ $listening ]]; do sleep 0.02; done
echo hello >"/dev/udp/127.0.0.1/$listening"
await '.total.sent == 1' && finish)sh",
                           folder);
  EXPECT_EQ(ran.status, 0) << ran.err;
  EXPECT_EQ(json_at(folder.read("out"), "phases.1.total.dropped.node_down"), "1");
}

TEST(LivePage, ChangesTheLinkByMouseAndKeyboardAndSaysWhenTheRunEnds) {
  const TempFolder folder;
  folder.write("page.yaml", R"(name: '<img src=x onerror=alert(1)>'
senders: [{name: source, arrivals: {poisson: 400/s}, size: {exponential: 125B}, to: '<b>&"line'}]
links: [{name: '<b>&"line', bandwidth: 1Mbit/s, to: sink}]
receivers: [{name: sink}])");
  const Outcome ran = live(R"sh(
start run page.yaml --clock virtual --json
slider='input[type=range][data-path$=bandwidth]'
browse 'until all(".chart path.measured").length == 5 && all(".chart path.measured").every((line) => line.getAttribute("d"))' \
  'print $("h1").textContent + all("img, b").length' \
  "click $slider@0.99" 'until $("#topology").textContent.includes("10 Mbit/s")' \
  "focus $slider" 'key Home' 'until $("#topology").textContent.includes("100 kbit/s")' \
  'until /theory/.test($("#phase").textContent) == false && $(".queue .packets").getAttribute("d")' \
  'focus button[data-path$=down]' 'key Enter' 'until $(".queue text").textContent.includes("down")' \
  'click #step' 'until $("#event").textContent.includes("drop at <b>")' \
  dark 'size 360x700' 'sleep 0.3' 'print document.documentElement.scrollWidth <= innerWidth' \
  'click #stop' 'until !$("#report").hidden' 'print $("#ending-title").textContent + $("#inputs").disabled'
wait $run)sh",
                           folder);
  EXPECT_EQ(ran.status, 0);
  EXPECT_EQ(ran.err, "");
  EXPECT_THAT(ran.out, testing::StartsWith("<img src=x onerror=alert(1)>0\nTrue\nThe run has ended."));
  EXPECT_EQ(jq(folder.read("out"), "[.scenario.changes[].set[]] | map(select(. != \"\")) | unique"),
            R"(["10 Mbit/s","100 kbit/s","true"])");
}

TEST(LivePage, ShowsARefusalAndSaysWhenTheConnectionIsLost) {
  const Outcome ran = live(R"sh(
start run sawtooth
browse 'until $("legend")' 'focus #setting' 'type line.servers=2' 'key Enter' 'until !$("#problem").hidden' 'print $("#problem").textContent' \
  "run kill -9 $run" 'until !$("#ending").hidden' 'print $("#ending-title").textContent')sh");
  EXPECT_THAT(ran.out, AllOf(HasSubstr("cannot change during a run"), HasSubstr("The connection to the run is lost")));
  EXPECT_THAT(ran.err, Not(HasSubstr("exceptionDetails")));
}

TEST_F(Shell, LetsItsCommandsChangeTheLinks) {
  const Outcome ran = shell(R"sh(linklab shell --up 'delay 5ms' --out saved --quiet -- sh -c '
least() { ping -c 3 -i 0.01 -q 10.0.0.1 | sed -n "s|.* = \([0-9]*\).*|\1|p"; }
[ "$(least)" -lt 100 ] && linklab set up.propagation=100ms && [ "$(least)" -ge 100 ] || exit 3
linklab set up.servers=2; echo $?
linklab set down.down=true; ping -c 1 -W 0.3 10.0.0.1 >/dev/null; echo $?
linklab set down.down=false; ping -c 1 10.0.0.1 >/dev/null; echo $?')sh",
                            folder);
  EXPECT_EQ(ran.out, "2\n1\n0\n") << ran.err;
  EXPECT_EQ(jq(folder.read("saved/result.json"), "[(.scenario.changes, .phases) | length]"), "[3,4]");
}

TEST_F(Shell, FollowsScheduledChanges) {
  folder.write("outage.yaml", "links: [{name: up}]\nchanges: [{at: 0s, for: 2s, set: {up.loss: 100%}}]");
  const Outcome ran = shell("linklab shell outage.yaml --json -- ping -c 1 -i 0.1 -w 20 10.0.0.1", folder);
  EXPECT_EQ(jq(ran.out, "[.phases[].total | .delivered > 0]"), "[false,true]") << ran.err;
}

// Each worker follows the schedule by itself. The sender's times are exact however busy the host is.
TEST(ChangesInProcesses, ReachEveryNodeAndGivePhases) {
  const TempFolder folder;
  folder.write("changing.yaml", one_link("arrivals: 10ms, size: 125B", "bandwidth: 1Mbit/s") +
                                    "\nchanges: [{at: 500ms, set: {source.arrivals: 5ms, line.bandwidth: 500kbit/s}}]");
  const Outcome ran = shell("linklab run changing.yaml --processes --duration 1s --json", folder);
  EXPECT_EQ(jq(ran.out, "[.phases[] | .from, .total.sent]"), "[0,49,0.5,101]") << ran.err;
  EXPECT_NEAR(json_number(ran.out, "phases.0.total.transmission.measured"), 0.001, 1e-9);
  EXPECT_NEAR(json_number(ran.out, "phases.1.total.transmission.measured"), 0.002, 5e-4);
  EXPECT_NEAR(json_number(ran.out, "phases.1.links.0.utilization.predicted"), 0.4, 1e-9);
}

}  // namespace
}  // namespace linklab

#include <fmt/format.h>

#include "core/random/random.h"
#include "core/text/text.h"
#include "report/html/page.h"
#include "support/support.h"
#include "support/synthetic_sweep.h"

namespace linklab {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

// Opens the page in a frame of that width, and gives what `script` returns there. In it `page` is the document, and
// `all` lists what a selector finds.
std::string in_browser(const std::string& html, const std::string& script, int width = 1100) {
  const TempFolder folder;
  folder.write("report.html", html);
  folder.write("probe.html", fmt::format(R"(<!DOCTYPE html><meta charset="utf-8"><script>
function probe(frame) {{
  const page = frame.contentDocument;
  const all = (selector, within = page) => [...within.querySelectorAll(selector)];
  document.querySelector('pre').textContent = (() => {{ {} }})();
}}</script><pre></pre><iframe src="report.html" width="{}" height="800" onload="probe(this) "></iframe>)",
                                         script, width));
  const Outcome outcome = shell(
      "HOME=$PWD timeout 60 chromium --headless --no-sandbox --disable-gpu --disable-background-networking "
      "--disable-component-update --no-first-run --allow-file-access-from-files --user-data-dir=profile "
      "--enable-logging=stderr --dump-dom \"file://$PWD/probe.html\"",
      folder);
  // Errors of scripts, of SVG and of the security policy all go to the console.
  EXPECT_THAT(outcome.err, Not(HasSubstr(":CONSOLE")));
  const size_t start = outcome.out.find("<pre>");
  if (start == std::string::npos) return "Chromium failed: " + outcome.err;
  return outcome.out.substr(start + 5, outcome.out.find("</pre>") - start - 5);
}

std::string page_of(const std::string& command) {
  const TempFolder folder;
  const Outcome outcome = shell("linklab " + command + " --out saved", folder);
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  return folder.read("saved/report.html");
}

// The command as a reader would copy it.
std::string command_in(const std::string& html) {
  const size_t start = html.find("<pre>") + 5;
  std::string text = html.substr(start, html.find("</pre>") - start);
  for (size_t at = text.find("&#"); at != std::string::npos; at = text.find("&#", at + 1))
    text.replace(at, 5, 1, static_cast<char>(std::stoi(text.substr(at + 2, 2))));
  return text;
}

// Replaces some numbers with absurd ones, and shortens some lists.
void corrupt_fields(Message& message, Random& random) {
  const auto& values = *message.GetReflection();
  const auto absurd = [&] {
    return std::stod(pick(random, {"nan", "inf", "-inf", "0", "-1", "1e300", "1e-300", "1e20"}));
  };
  std::vector<const FieldDescriptor*> fields;
  values.ListFields(message, &fields);
  for (const FieldDescriptor* field : fields) {
    const bool is_chosen = random.bits() % 4 == 0;
    const bool is_number = field->cpp_type() == FieldDescriptor::CPPTYPE_DOUBLE;
    if (!field->is_repeated()) {
      if (is_number && is_chosen) values.SetDouble(&message, field, absurd());
      if (field->message_type() != nullptr) corrupt_fields(*values.MutableMessage(&message, field), random);
      continue;
    }
    if (is_number) values.SetRepeatedDouble(&message, field, 0, absurd());
    if (is_chosen) values.RemoveLast(&message, field);
    for (int i = 0; field->message_type() != nullptr && i < values.FieldSize(message, field); ++i)
      corrupt_fields(*values.MutableRepeatedMessage(&message, field, i), random);
  }
}

TEST(HtmlReport, ShowsTheVerdictFirstAndOnlyWhatApplies) {
  result::Result old = simulate("mm1");
  old.clear_nodes();
  old.mutable_total()->clear_tail();
  old.mutable_total()->clear_course();
  old.mutable_links(0)->clear_course();
  const std::string html = html_page(std::vector<Document>{
      run_scenario(load("mm1", {"duration=200ms"}), {.clock = Clock::kReal}), simulate("aloha"), foretell("mm1"), old});
  const std::string seen = in_browser(html, R"(
    return all('section').map(section => section.children[1].innerText.split(/[: ]/)[0] + ': ' +
      [...new Set(all('figure', section).map(figure => figure.dataset.name))].join(' ')).join('\n');)");
  EXPECT_THAT(split(seen, '\n'),
              ElementsAre("Verdict: topology delay-distribution delay-tail delay-parts states queue-over-time "
                          "delay-over-time throughput-over-time emulation-error",
                          AllOf(HasSubstr("aloha-throughput drift"), HasSubstr("backlog-over-time"),
                                Not(HasSubstr("emulation-error"))),
                          "Theory: topology delay-distribution delay-tail delay-parts states",
                          "Verdict: delay-distribution delay-parts states"));
}

TEST(HtmlReport, EscapesNamesFitsAPhoneAndSavesCharts) {
  const std::string name = R"(<script>alert(1)</script>"'</style>]]></title><img src=x>&amp;)" + std::string(60, 'w');
  const std::string text = json_string(name);
  const result::Result run = simulate(fmt::format(
      "{{name: {0}, senders: [{{name: a, arrivals: {{poisson: 500/s}}, to: {0}}}], receivers: [{{name: c}}], links: "
      "[{{name: {0}, bandwidth: 1Mbit/s, to: b}}, {{name: b, bandwidth: 2Mbit/s, to: c}}]}}",
      text));
  result::Runs comparison;
  *comparison.add_runs() = run;
  comparison.mutable_runs(0)->set_label(name);
  comparison.set_winner(name);
  result::Runs sweep = sweep_of_squares(3);
  sweep.mutable_axes(0)->set_path(name);
  EXPECT_EQ(in_browser(html_page(std::vector<Document>{run, comparison, sweep, simulate("jackson")}), R"(
    let saved;
    frame.contentWindow.HTMLAnchorElement.prototype.click = function () { saved = this.href; };
    const stands_alone = figure => {
      figure.querySelector('button').click();
      const svg = new DOMParser().parseFromString(decodeURIComponent(saved.slice(saved.indexOf(',') + 1)), 'image/svg+xml');
      return !svg.querySelector('parsererror') && svg.documentElement.hasAttribute('font-family') && !saved.includes('var(');
    };
    const root = page.documentElement;
    return [all('script').length, all('img').length, all('h1')[0].textContent.length,
            root.scrollWidth - root.clientWidth, all('figure').length > 3 && all('figure').every(stands_alone)].join();)",
                       360),
            fmt::format("1,0,{},0,true", name.size()));
}

TEST(HtmlReport, PlotsPointsWhereTheAxesSayTheyAre) {
  EXPECT_EQ(in_browser(html_page(std::vector<Document>{sweep_of_squares(5)}), R"(
    const read = (axis, pixel) => {
      const [a, b] = all('text.' + axis).map(tick => [+tick.getAttribute(axis), +tick.textContent]);
      return (a[1] + (pixel - a[0]) * (b[1] - a[1]) / (b[0] - a[0])).toFixed(1);
    };
    return all('[data-series=measured] [transform]').map(point => {
      const {e, f} = point.transform.baseVal[0].matrix;
      return read('x', e) + ' ' + read('y', f) + ' ' + point.textContent.split(';')[0];
    }).slice(2).join('\n');)"),
            "3.0 9.0 measured: 9 ms at 3\n4.0 16.0 measured: 16 ms at 4\n5.0 25.0 measured: 25 ms at 5");
}

TEST(HtmlReport, RendersEmptyAndCorruptDocuments) {
  std::vector<Document> documents = {result::Result(), result::Runs(), sweep_of_squares(0)};
  Random random(1, "", "spoiling");
  const result::Result aloha = simulate("aloha", {"duration=1s"});
  const result::Result network = simulate("jackson", {"duration=1s"});
  for (int round = 0; round < 5; ++round) {
    result::Runs comparison;
    *comparison.add_runs() = aloha;
    *comparison.add_runs() = network;
    result::Runs sweep = sweep_of_squares(4);
    corrupt_fields(comparison, random);
    corrupt_fields(sweep, random);
    documents.insert(documents.end(), {comparison, comparison.runs(0), *comparison.runs().rbegin(), sweep});
  }
  EXPECT_EQ(in_browser(html_page(documents), "return all('section').length;"), std::to_string(documents.size()));
}

TEST(HtmlReport, RepeatCommandReproducesThePage) {
  for (const std::string command : {R"(run mm1 --clock virtual --seed 7 --duration 1s --set "name=it's \$HOME")",
                                    "run mm1 --clock virtual --duration 50ms --timeline 10ms --replications 3",
                                    "compare multiplexing --access statistical,fdm --clock virtual --duration 2s",
                                    "sweep mm1 --vary load=0.2:0.4:0.2 --vary 'source.size={exponential: 250B},100B' "
                                    "--replications 2 --duration 1s"}) {
    const std::string html = page_of(command);
    std::string again = command_in(html);
    again.insert(again.find(" <<'END'"), " --out saved");
    const TempFolder folder;
    folder.write("again.sh", again);
    EXPECT_EQ(shell("sh again.sh", folder).status, 0) << again;
    EXPECT_TRUE(folder.read("saved/report.html") == html) << again;
  }
}

}  // namespace
}  // namespace linklab

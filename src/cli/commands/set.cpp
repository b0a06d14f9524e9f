#include <spdlog/spdlog.h>
#include <set>

#include "cli/command.h"
#include "cli/console.h"
#include "core/text/text.h"
#include "live/control_socket.h"
#include "scenario/schema/settings.h"

namespace linklab {
namespace {

std::string change_json(const std::vector<std::string>& words) {
  std::string json;
  std::set<std::string> paths;
  for (const std::string& word : words) {
    const Setting setting = parse_setting(word, "linklab set");
    if (!paths.insert(setting.path).second)
      throw InputError(setting.location, in_quotes(setting.path) + " is set twice", "Keep one of them.");
    json += (json.empty() ? "" : ", ") + json_string(setting.path) + ": " + json_string(setting.value);
  }
  return "{" + json + "}";
}

int run_set(const Arguments& arguments) {
  std::vector<std::string> words = arguments.all("WORDS");
  std::string url;
  if (words.front().find('=') == std::string::npos && words.front().find('/') != std::string::npos) {
    url = words.front();
    words.erase(words.begin());
  }
  if (words.empty()) throw InputError({"linklab set"}, "there is nothing to set", "Add, for instance, line.loss=1%.");
  const std::string json = change_json(words);
  const std::optional<HttpResponse> response = url.empty() ? send_to_shell(json) : http_post(url, "set", json);
  if (!response) {
    throw InputError({"linklab set"}, "there is no URL, and this is not a command inside `linklab shell`",
                     "Start the run with --live, and put the URL that it prints first.");
  }
  const YamlNode answer = response->body.starts_with('{') ? parse_tree(response->body, {"the answer"}) : YamlNode();
  if (response->status == 200 && answer.find("warnings") != nullptr) {
    for (const YamlNode& warning : answer.find("warnings")->children) spdlog::warn("{}", printable(warning.text));
    return kDone;
  }
  if (answer.find("error") == nullptr)
    throw RunError("what answers at that URL is not a linklab run\n  Each run has a URL of its own.");
  std::string message;
  for (const std::string& line : split(answer.find("error")->text, '\n')) message += printable(line) + "\n";
  complain("error: " + message);
  return response->status == 409 ? kFailed : kBadInput;
}

}  // namespace

Command set_command() {
  return {"set",
          "Change links or senders of a run that is going on",
          {{"WORDS", "", "The URL that --live printed, and then each PATH=VALUE. Inside `shell`, leave out the URL",
            Parameter::Count::kSome}},
          "  linklab set \"$URL\" line.bandwidth=1Mbit/s line.loss=1%\n"
          "  linklab shell -- sh -c 'linklab set up.down=true; ping -c 1 10.0.0.1'",
          run_set};
}

}  // namespace linklab

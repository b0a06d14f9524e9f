#pragma once

#include <condition_variable>
#include <mutex>
#include <optional>

#include "live/http/http_server.h"
#include "live/live_run.h"

namespace linklab {

// Serves the live page of a run, and the routes that it and scripts use. docs/changes.md describes them.
class LivePage {
 public:
  LivePage(LiveRun& run, const Endpoint& address);

  const std::string& url() const { return server_.url(); }
  // Tells an open page how the run ended, and gives it a moment to fetch the report.
  void finish(const result::Result& result);

 private:
  HttpResponse answer(const HttpRequest& request);
  HttpResponse get(const HttpRequest& request);
  HttpResponse frame(const std::string& first_sample);
  HttpResponse set_playback(const std::string& json);

  LiveRun& run_;
  std::mutex mutex_;
  std::condition_variable report_fetched_;
  std::optional<std::chrono::steady_clock::time_point> last_frame_;
  // These are set once the run has ended, if a page is open.
  std::string ending_ = "null";
  std::string report_;
  bool was_report_fetched_ = false;
  // It comes last, so that its threads end before the rest is destroyed.
  HttpServer server_;
};

}  // namespace linklab

#include "cli/console.h"

#include <fmt/format.h>
#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <condition_variable>

#include <cstring>
#include <mutex>

#include "core/error.h"
#include "core/text/text.h"

namespace linklab {
namespace {

std::string progress_line(const std::string& label, const std::vector<Progress>& runs, Seconds spent) {
  constexpr int kWidth = 20;
  double share = 0;
  uint64_t packets = 0;
  uint64_t finished = 0;
  for (const Progress& run : runs) {
    share += std::clamp(run.share.load(), 0.0, 1.0) / static_cast<double>(runs.size());
    packets += run.packets;
    finished += run.share >= 1 ? 1 : 0;
  }
  std::string bar;
  for (int i = 0; i < kWidth; ++i) bar += i < share * kWidth ? "█" : "░";
  const std::string done = runs.size() > 1 ? format_count(finished) + " of " + format_count(runs.size(), "run")
                                           : format_count(packets, "packet");
  const std::string left = share > 0.01 || (share > 0 && spent > Seconds(5))
                               ? ", " + format_time(Seconds(std::ceil(spent.value * (1 - share) / share))) + " left"
                               : "";
  return fmt::format("{:.20} {} {:3.0f}%  {}{}", label, bar, 100 * share, done, left);
}

// In a log file, the pause between lines doubles each time.
void paint(const std::stop_token& stop, const std::string& label, const std::vector<Progress>& runs, bool on_terminal) {
  using namespace std::chrono_literals;
  const auto start = std::chrono::steady_clock::now();
  std::mutex mutex;
  std::condition_variable_any stopping;
  std::unique_lock lock(mutex);
  Time pause = on_terminal ? 200ms : 5s;
  while (!stopping.wait_for(lock, stop, pause, [&] { return stop.stop_requested(); })) {
    const std::string line = progress_line(label, runs, to_seconds(std::chrono::steady_clock::now() - start));
    complain(on_terminal ? "\r" + line + "\x1b[K" : line + "\n");
    if (!on_terminal) pause = std::min<Time>(2 * pause, 5min);
  }
  if (on_terminal) complain("\r\x1b[K");
}

}  // namespace

void print(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) == text.size() && std::fflush(stdout) == 0) return;
  if (errno == EPIPE) throw ClosedPipe();
  throw RunError(fmt::format("cannot write to standard output: {}", std::strerror(errno)));
}

void complain(std::string_view text) { std::fwrite(text.data(), 1, text.size(), stderr); }

void start_logging(bool verbose) {
  spdlog::set_default_logger(
      std::make_shared<spdlog::logger>("linklab", std::make_shared<spdlog::sinks::stderr_color_sink_mt>()));
  spdlog::set_pattern("%^%l%$: %v");
  spdlog::set_level(verbose ? spdlog::level::debug : spdlog::level::info);
}

ProgressBar::ProgressBar(const std::string& label, size_t runs) : progress_(runs) {
  const bool on_terminal = isatty(STDERR_FILENO) != 0;
  if (!on_terminal && runs < 2) return;
  painter_ = std::jthread([this, on_terminal, text = printable(label)](const std::stop_token& stop) {
    paint(stop, text, progress_, on_terminal);
  });
}

}  // namespace linklab

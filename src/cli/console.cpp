#include "cli/console.h"

#include <fmt/format.h>
#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <condition_variable>
#include <csignal>
#include <cstring>
#include <mutex>

#include "core/error.h"
#include "core/text.h"

namespace linklab {
namespace {

std::atomic<bool> interrupted{false};

void on_interrupt(int /*signal*/) { interrupted = true; }

std::string progress_line(const std::string& label, const Progress& progress, Seconds spent) {
  constexpr int kWidth = 20;
  const double share = std::clamp(progress.share.load(), 0.0, 1.0);
  std::string bar;
  for (int i = 0; i < kWidth; ++i) bar += i < share * kWidth ? "█" : "░";
  const std::string left =
      share > 0.01 ? ", " + format_time(Seconds(std::ceil(spent.value * (1 - share) / share))) + " left" : "";
  return fmt::format("\r{:.20} {} {:3.0f}%  {}{}\x1b[K", label, bar, 100 * share,
                     format_count(progress.packets, "packet"), left);
}

void paint(const std::stop_token& stop, const std::string& label, const Progress& progress) {
  const auto start = std::chrono::steady_clock::now();
  std::mutex mutex;
  std::condition_variable_any stopping;
  std::unique_lock lock(mutex);
  while (!stopping.wait_for(lock, stop, std::chrono::milliseconds(200), [&] { return stop.stop_requested(); })) {
    complain(progress_line(label, progress, to_seconds(std::chrono::steady_clock::now() - start)));
  }
  complain("\r\x1b[K");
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

const std::atomic<bool>& catch_interrupts() {
  std::signal(SIGINT, on_interrupt);
  std::signal(SIGTERM, on_interrupt);
  return interrupted;
}

ProgressBar::ProgressBar(const std::string& label) {
  if (isatty(STDERR_FILENO) == 0) return;
  painter_ =
      std::jthread([this, text = printable(label)](const std::stop_token& stop) { paint(stop, text, progress_); });
}

}  // namespace linklab

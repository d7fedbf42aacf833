#include "parallel/executor.hpp"

#include "support/checks.hpp"

namespace fairlink::detail {

void Executor::start(int threads, std::size_t size, const std::function<bool()>* cancel,
                     std::optional<double> time_limit) {
  constexpr std::size_t most_workers = 256;
  if (threads < 0) {
    reject("threads is ", threads, "; expected at least 1, or 0 for all cores");
  }
  workers_ = 1;
  if (size >= least_parallel_size) {
    const auto wanted = threads == 0 ? available_threads() : static_cast<std::size_t>(threads);
    workers_ = std::min(wanted, most_workers);
  }
  cancel_ = cancel != nullptr && *cancel ? cancel : nullptr;
  time_limit_ = time_limit;
  started_ = polled_ = Clock::now();
  cancelled_ = false;
}

void Executor::ask_cancel() {
  if (cancel_ != nullptr && (*cancel_)()) {
    cancelled_ = true;
  }
}

void Executor::poll() {
  if (cancel_ != nullptr && Clock::now() - polled_ > std::chrono::milliseconds(10)) {
    ask_cancel();
    polled_ = Clock::now();
  }
}

std::optional<Status> Executor::interruption() {
  ask_cancel();
  if (cancelled_) {
    return Status::cancelled;
  }
  if (time_limit_ &&
      std::chrono::duration<double>(Clock::now() - started_).count() >= *time_limit_) {
    return Status::time_limit;
  }
  return std::nullopt;
}

}  // namespace fairlink::detail

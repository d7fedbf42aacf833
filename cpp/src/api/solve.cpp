#include "fairlink/solve.hpp"

#include <algorithm>
#include <atomic>
#include <stdexcept>
#include <thread>

#include "api/engine.hpp"
#include "support/checks.hpp"

namespace fairlink {
namespace {

using detail::size_t;

/// Unwinds a solve whose batch has failed elsewhere.
struct Abandoned : std::exception {};

/// Shares the caller's cancel callback, which only its own thread may call, with a batch's solves.
class SharedCancel {
 public:
  explicit SharedCancel(const std::function<bool()>& cancel) : cancel_(cancel) {}

  bool ask() {
    if (abandoned_) {
      throw Abandoned();
    }
    if (cancel_ && std::this_thread::get_id() == caller_ && guard(cancel_)) {
      cancelled_ = true;
    }
    return cancelled_;
  }

  /// Runs `action`; if that throws, the first such error is kept and all other solves end.
  template <class Action>
  bool guard(const Action& action) {
    try {
      return action();
    } catch (...) {
      if (!abandoned_.exchange(true)) {
        error_ = std::current_exception();
      }
      throw Abandoned();
    }
  }

  [[noreturn]] void rethrow() const { std::rethrow_exception(error_); }

 private:
  const std::function<bool()>& cancel_;
  std::thread::id caller_ = std::this_thread::get_id();
  std::atomic<bool> cancelled_{false};
  std::atomic<bool> abandoned_{false};
  std::exception_ptr error_;
};

void solve_named(detail::Engine& engine, const detail::Request& request, size_t index,
                 Solution& solution) {
  try {
    engine.max_min(request, solution);
  } catch (const std::invalid_argument& error) {
    detail::reject("networks[", index, "]: ", error.what());
  } catch (const std::range_error& error) {
    throw std::range_error(detail::join("networks[", index, "]: ", error.what()));
  }
}

}  // namespace

Solution max_min(const Network& network, const Options& options) {
  Solution solution;
  detail::Engine().max_min({network, options}, solution);
  return solution;
}

Solution min_power(const Network& network, Span<double> target_sinr, const Options& options) {
  Solution solution;
  detail::Engine().min_power({network, options}, target_sinr, solution);
  return solution;
}

std::vector<Solution> max_min_batch(Span<Network> networks, const Options& options) {
  constexpr size_t evaluations = 20;
  size_t work = 0;
  for (const Network& network : networks) {
    work += evaluations * (NetworkAccess::data(network)->topology->work() + 1000);
  }
  SharedCancel shared(options.cancel);
  const std::function<bool()> cancel = [&] { return shared.ask(); };
  detail::Executor executor;
  executor.start(options.threads, work, &cancel);
  // With too few networks to go round, the threads work inside each instead.
  const bool across = networks.size() >= executor.workers();
  std::vector<detail::Engine> engines(across ? executor.workers() : 1);
  std::vector<Solution> solutions(networks.size());
  try {
    executor.run(networks.size(), across ? work : 0, [&](size_t index, size_t worker) {
      detail::Request request(networks[index], options);
      request.threads = across ? 1 : options.threads;
      request.cancel = &cancel;
      shared.guard([&] {
        solve_named(engines[worker], request, index, solutions[index]);
        return true;
      });
    });
  } catch (const Abandoned&) {
    shared.rethrow();
  }
  return solutions;
}

}  // namespace fairlink

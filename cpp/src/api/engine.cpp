#include "api/engine.hpp"

#include <algorithm>
#include <cmath>

#include "solvers/balance_goal.hpp"
#include "solvers/bisection.hpp"
#include "solvers/iterate.hpp"
#include "solvers/least_power.hpp"
#include "solvers/outage.hpp"
#include "support/checks.hpp"

namespace fairlink::detail {
namespace {

void check_per_user(const char* name, Span<double> values, size_t users, Sign sign) {
  if (!values.empty()) {
    require_size(name, values.size(), users, "user");
    require_numbers(name, values, sign);
  }
}

void check_options(const Request& request) {
  const Options& options = request.options;
  const size_t users = request.budget.size();
  require_number("tol", options.tol, Sign::positive);
  if (!(options.outage >= 0.0 && options.outage < 1.0)) {
    reject("outage is ", options.outage, "; expected a share from 0 up to, but not including, 1");
  }
  if (options.max_iterations == 0) {
    reject("max_iterations is 0; expected at least 1");
  }
  if (options.total_power && *options.total_power != infinity) {
    require_number("total_power", *options.total_power, Sign::positive);
  }
  if (options.time_limit && *options.time_limit != infinity) {
    require_number("time_limit", *options.time_limit, Sign::non_negative);
  }
  if (options.step_tol) {
    require_number("step_tol", *options.step_tol, Sign::positive);
    if (options.method != Method::nfp && options.method != Method::bs_fp) {
      reject("step_tol is the stop rule of the methods nfp and bs-fp only");
    }
  }
  check_per_user("weights", options.weights, users, Sign::positive);
  check_per_user("initial_power", request.initial_power, users, Sign::non_negative);
}

/// Rounding must stay far enough under `tol` to leave room for the certificate.
double accuracy_for(double tol) { return std::clamp(1e-2 * tol, 1e-13, 1e-8); }

}  // namespace

void check_targets(Span<double> target_sinr, size_t users, std::vector<double>& targets) {
  broadcast("target_sinr", target_sinr, users, "user",
            target_sinr.size() == 1 ? Sign::positive : Sign::non_negative, targets);
  if (*std::max_element(targets.begin(), targets.end()) == 0.0) {
    reject("target_sinr is 0 for every user; expected a target above 0");
  }
}

void Engine::prepare(const Request& request, Span<double> power) {
  prepare(request, power, request.options.weights, {});
}

void Engine::prepare(const Request& request, Span<double> power, Span<double> weights,
                     LinkOperator::Settings settings) {
  const Options& options = request.options;
  const Topology& topology = *request.data.topology;
  users_ = topology.users;
  check_options(request);
  executor_.start(request.threads, topology.work(), request.cancel, options.time_limit);
  access_.configure(request.data, options, power);
  unheard_.assign(users_, 0);
  for (size_t own = 0; own < users_; ++own) {
    if (access_.first_choice(own).station < 0) {
      unheard_[topology.given_user(own)] = 1;
    }
  }
  constexpr size_t most_reserved_values = size_t{1} << 22U;
  settings.roomy = roomy_ && topology.first_value.back() <= most_reserved_values;
  model_.configure(request.data, access_, executor_, settings);
  problem_.bind(model_, executor_,
                {request.budget, weights, options.total_power.value_or(infinity)});
}

size_t Engine::select_served(Span<double> wanted) {
  served_.resize(users_);
  size_t count = 0;
  for (size_t k = 0; k < users_; ++k) {
    const bool served = unheard_[k] == 0 && (wanted.empty() || wanted[k] > 0.0);
    served_[k] = served ? 1 : 0;
    count += served_[k];
  }
  return count;
}

void Engine::require_served(size_t count) const {
  if (count == 0) {
    reject("no station hears any of the ", users_,
           " users over a link that they may use, so there is nothing to solve");
  }
}

void Engine::start_report(Solution& solution, Span<double> wanted) const {
  solution.history.clear();
  solution.falls_short.assign(users_, 0);
  solution.unheard = unheard_;
  for (size_t k = 0; k < wanted.size(); ++k) {
    solution.falls_short[k] = wanted[k] > 0.0 ? solution.unheard[k] : 0;
  }
}

void Engine::max_min(const Request& request, Solution& solution) {
  const Options& options = request.options;
  if (options.method == Method::fp) {
    reject("method fp is for min_power; max_min takes automatic, nfp or bs_fp");
  }
  const bool automatic = options.method == Method::automatic;
  prepare(request, {}, options.weights, {accuracy_for(options.tol), automatic && !options.history});
  const size_t reachable = select_served({});
  require_served(reachable);
  start_report(solution, {});

  // The nudge keeps 0.29 * 100 from rounding down to 28.
  const auto drops =
      std::min(static_cast<size_t>(options.outage * static_cast<double>(reachable) * (1.0 + 1e-12)),
               reachable - 1);
  OutageResult searched;
  if (drops > 0) {
    const OutageTerms terms{drops, options.tol, options.max_iterations,
                            request.data.topology->work()};
    searched = drop_users(problem_, served_, terms, workspace_);
  }
  problem_.serve(served_);
  if (automatic) {
    problem_.invert_channels();
  } else {
    problem_.set_power(problem_.budget());
  }
  problem_.normalise();
  if (const Span<double> start = automatic && drops > 0 ? searched.power : request.initial_power;
      !start.empty()) {
    problem_.adopt(start);
    problem_.normalise();
  }

  Progress progress(problem_, options.max_iterations,
                    options.history ? &solution.history : nullptr);
  if (options.method == Method::bs_fp) {
    const Bisected result = bisect(problem_, progress, options.tol, options.step_tol, workspace_);
    problem_.report(solution);
    solution.status = result.status;
    solution.upper_bound = result.upper_bound;
  } else {
    workspace_.safest.reserve(roomy_ ? users_ : 0);
    BalanceGoal goal(problem_, options.tol, workspace_.safest);
    solution.status = automatic ? iterate_accelerated(problem_, goal, progress, workspace_.anderson)
                                : iterate_plainly(problem_, goal, progress, options.step_tol,
                                                  workspace_.previous);
    problem_.report(solution);
  }
  solution.iterations = searched.iterations + progress.iterations();
}

void Engine::min_power(const Request& request, Span<double> target_sinr, Solution& solution) {
  const Options& options = request.options;
  const bool automatic = options.method == Method::automatic;
  if (!automatic && options.method != Method::fp) {
    reject("methods nfp and bs_fp are for max_min; min_power takes automatic or fp");
  }
  if (!options.weights.empty() || options.outage != 0.0) {
    reject(
        options.weights.empty() ? "outage" : "weights",
        " has no meaning for min_power; give each user its own target_sinr, or 0 to leave it out");
  }
  check_targets(target_sinr, request.budget.size(), targets_);
  const double accuracy = accuracy_for(3.0 * least_power_precision(options.tol));
  prepare(request, {}, targets_, {accuracy, automatic && !options.history});
  require_served(select_served({}));
  select_served(targets_);
  start_report(solution, targets_);
  const bool some_unheard =
      std::count(solution.falls_short.begin(), solution.falls_short.end(), 1) > 0;

  problem_.serve(served_);
  Progress progress(problem_, options.max_iterations,
                    options.history ? &solution.history : nullptr);
  if (problem_.size() > 0) {
    if (automatic) {
      problem_.invert_channels();
    } else {
      problem_.set_power(problem_.budget());
    }
    problem_.adopt(request.initial_power);
    problem_.scale(1.0);
    solution.status =
        least_power(problem_, progress, options.tol, automatic, workspace_, solution.falls_short);
  }
  problem_.report(solution);
  solution.status = some_unheard ? Status::infeasible : solution.status;
  solution.iterations = progress.iterations();
}

void Engine::load_powers(Span<double> power) {
  require_served(select_served({}));
  if (select_served(power) == 0) {
    reject("power is 0 for every user that is heard");
  }
  problem_.serve(served_);
  for (size_t i = 0; i < problem_.size(); ++i) {
    problem_.power()[i] = power[problem_.user(i)];
  }
}

void Engine::evaluate(Span<double> power, Solution& solution) {
  const auto read = [&] {
    problem_.estimate();
    problem_.make_exact();
    return problem_.reading().high;
  };
  load_powers(power);
  const double usage = problem_.usage().most();
  if (usage > 1.0 + 1e-12) {
    reject("power is ", usage, " times its tightest budget; expected at most 1");
  }
  start_report(solution, {});
  read();
  problem_.report(solution);
  solution.iterations = 1;
  if (usage < 1.0) {
    problem_.normalise();
    solution.upper_bound = read();
    ++solution.iterations;
  }
  solution.status = Status::evaluated;
}

}  // namespace fairlink::detail

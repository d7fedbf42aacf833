#include "solvers/least_power.hpp"

#include <algorithm>

#include "solvers/balance_goal.hpp"
#include "solvers/iterate.hpp"
#include "solvers/target_goal.hpp"

namespace fairlink::detail {
namespace {

// Aiming just above the targets leaves no SINR below them. If that cannot be done, aiming just
// below them leaves every SINR below its target with a budget tight, which is the proof.
class LeastPower {
 public:
  LeastPower(Problem& problem, Progress& progress, double tol, bool accelerated,
             Workspace& workspace)
      : problem_(problem),
        progress_(progress),
        tol_(tol),
        precision_(least_power_precision(tol)),
        accelerated_(accelerated),
        workspace_(workspace) {}

  Status run() {
    workspace_.safest.assign(problem_.budget(), problem_.budget() + problem_.size());
    const auto aim_above = [&] { return settle(1.0 + precision_, precision_); };
    Status status = accelerated_ ? aim_above() : progress_.with_part(4, aim_above);
    if (status == Status::iteration_limit && !progress_.limit()) {
      if (finds_rough_proof()) {
        return Status::infeasible;
      }
      status = aim_above();
    }
    if ((status == Status::optimal || status == Status::stalled) && misses_a_target()) {
      status = aim_below(precision_);
    }
    return verdict(status == Status::optimal ? Status::stalled : status);
  }

  /// Along a chain of users held at their budgets, a Newton step frees only a few. Balancing
  /// SINR / target holds nobody, and gives either the proof or powers that meet all targets.
  Status run_from_balance() {
    BalanceGoal goal(problem_, precision_, workspace_.previous);
    problem_.normalise();
    Status status = progress_.limit().value_or(Status::optimal);
    if (status != Status::optimal) {
      reevaluate();
      return verdict(status);
    }
    status = iterate_accelerated(problem_, goal, progress_, workspace_.anderson);
    if (problem_.reading().low > 1.0 + precision_) {
      workspace_.safest.assign(problem_.power(), problem_.power() + problem_.size());
      status = settle(1.0 + precision_, precision_);
    }
    status = verdict(status == Status::optimal ? Status::stalled : status);
    over_total_ = problem_.usage().of_budget < 1.0;
    return status;
  }

  [[nodiscard]] bool falls_short(size_t i, Status status) const {
    if (status != Status::infeasible) {
      return status != Status::optimal && problem_.ratio(i) < 1.0 - tol_;
    }
    return over_total_ || problem_.weight()[i] * problem_.required()[i] > problem_.budget()[i];
  }

 private:
  Status settle(double level, double precision) {
    if (const auto limit = progress_.iterations() > 0 ? progress_.limit() : std::nullopt) {
      reevaluate();
      return *limit;
    }
    TargetGoal goal(problem_, level, 0.25 * precision, workspace_.safest, workspace_.spare);
    return accelerated_
               ? iterate_accelerated(problem_, goal, progress_, workspace_.anderson)
               : iterate_plainly(problem_, goal, progress_, std::nullopt, workspace_.previous);
  }

  Status aim_below(double margin) {
    const double level = 1.0 - margin - (4.0 * std::min(problem_.reading().error, 0.01));
    const Status status = settle(level, margin);
    problem_.demand(level,
                    problem_.power());  // Puts those that fall short exactly at their budget.
    reevaluate();
    return status;
  }

  /// The plain iteration crawls where some group of users is close to its own limit. A wider margin
  /// moves it away from there, and a clear miss needs no narrow one.
  bool finds_rough_proof() {
    const std::vector<double> resume(workspace_.safest.begin(), workspace_.safest.end());
    double margin = (1.0 - problem_.reading().low) / 8;
    for (int attempt = 0; attempt < 3 && margin > precision_; ++attempt) {
      progress_.with_part(4, [&] { return aim_below(margin); });
      if (verdict(Status::iteration_limit) == Status::infeasible) {
        return true;
      }
      workspace_.safest.assign(resume.begin(), resume.end());
      problem_.set_power(resume.data());
      margin /= 8;
    }
    return false;
  }

  void reevaluate() {
    problem_.estimate();
    problem_.make_exact();
  }

  /// For want of power, that is, and not by rounding.
  bool misses_a_target() {
    const Problem::Usage usage = problem_.usage();
    return usage.of_total > 1.0 || (problem_.reading().low < 1.0 && usage.of_budget > 0.99);
  }

  /// Fits the powers into the total, and says what they prove, whichever way they were found.
  Status verdict(Status otherwise) {
    over_total_ = problem_.usage().of_total > 1.0;
    if (over_total_) {
      problem_.normalise();
      reevaluate();
    }
    const Reading& now = problem_.reading();
    if (problem_.usage().is_used_up() &&
        now.high * (1.0 + now.error + Problem::Usage::rounding) < 1.0) {
      return Status::infeasible;
    }
    // Where interference is the limit, far too much power is on target too, so a solve that was cut
    // short claims nothing.
    const bool on_target = otherwise == Status::stalled &&
                           now.low * (1.0 - now.error) >= 1.0 - tol_ &&
                           now.high * (1.0 + now.error) <= 1.0 + tol_;
    return on_target ? Status::optimal : otherwise;
  }

  Problem& problem_;
  Progress& progress_;
  double tol_;
  double precision_;
  bool accelerated_;
  Workspace& workspace_;
  bool over_total_ = false;
};

}  // namespace

double least_power_precision(double tol) { return std::clamp(1e-3 * tol, 1e-13, 1e-6); }

Status least_power(Problem& problem, Progress& progress, double tol, bool accelerated,
                   Workspace& workspace, std::vector<std::uint8_t>& falls_short) {
  LeastPower search(problem, progress, tol, accelerated, workspace);
  Status status = search.run();
  if (accelerated && status == Status::stalled) {
    status = search.run_from_balance();
  }
  for (size_t i = 0; i < problem.size(); ++i) {
    falls_short[problem.user(i)] = search.falls_short(i, status) ? 1 : 0;
  }
  return status;
}

}  // namespace fairlink::detail

#include "solvers/least_power.hpp"

#include <algorithm>

#include "solvers/iterate.hpp"
#include "solvers/target_goal.hpp"

namespace fairlink::detail {
namespace {

/// What the current powers prove, whichever way they were found.
Status verdict(Problem& problem, double tol, Status otherwise) {
  const Reading& now = problem.reading();
  if (problem.usage().most() >= 1.0 - 1e-14 && now.high * (1.0 + now.error + 1e-14) < 1.0) {
    return Status::infeasible;
  }
  // A solve that was cut short has not tried to prove a narrow miss infeasible.
  const double least = otherwise == Status::stalled ? 1.0 - tol : 1.0;
  const bool on_target =
      now.low * (1.0 - now.error) >= least && now.high * (1.0 + now.error) <= 1.0 + tol;
  return on_target ? Status::optimal : otherwise;
}

}  // namespace

double least_power_precision(double tol) { return std::clamp(1e-3 * tol, 2e-14, 1e-6); }

Status least_power(Problem& problem, Progress& progress, double tol, bool accelerated,
                   Workspace& workspace, std::vector<std::uint8_t>& falls_short) {
  const double precision = least_power_precision(tol);
  workspace.safest.assign(problem.budget(), problem.budget() + problem.size());
  const auto settle = [&](double level) {
    TargetGoal goal(problem, level, 0.25 * precision, workspace.safest, workspace.spare);
    return accelerated ? iterate_accelerated(problem, goal, progress, workspace.anderson)
                       : iterate_plainly(problem, goal, progress, std::nullopt, workspace.previous);
  };
  const auto reevaluate = [&] {
    problem.estimate();
    problem.make_exact();
  };

  // Aiming just above the targets leaves no SINR below them. If that cannot be done, aiming just
  // below them leaves every SINR below its target with a budget tight, which is the proof.
  Status status = settle(1.0 + precision);
  const bool ran_its_course = status == Status::optimal || status == Status::stalled;
  if (ran_its_course && (problem.reading().low < 1.0 || problem.usage().of_total > 1.0)) {
    const double level = 1.0 - precision - (4.0 * std::min(problem.reading().error, 0.01));
    const auto limit = progress.limit();
    status = limit ? *limit : settle(level);
    problem.demand(level, problem.power());  // Puts those that fall short exactly at their budget.
    reevaluate();
  }
  const bool over_total = problem.usage().of_total > 1.0;
  if (over_total) {
    problem.normalise();
    reevaluate();
  }

  status = verdict(problem, tol, status == Status::optimal ? Status::stalled : status);
  for (size_t i = 0; status != Status::optimal && i < problem.size(); ++i) {
    const bool held =
        over_total || problem.weight()[i] * problem.required()[i] > problem.budget()[i];
    const bool is_short = status == Status::infeasible ? held : problem.ratio(i) < 1.0 - tol;
    falls_short[problem.user(i)] = is_short ? 1 : 0;
  }
  return status;
}

}  // namespace fairlink::detail

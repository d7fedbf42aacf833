#include "solvers/balance_goal.hpp"

#include <algorithm>
#include <cmath>

#include "solvers/frozen_system.hpp"
#include "support/checks.hpp"

namespace fairlink::detail {

double BalanceGoal::width() { return std::log(problem_.reading().high / problem_.reading().low); }

double BalanceGoal::final_width() const { return std::log1p(tol_); }

bool BalanceGoal::reached() {
  const Reading& now = problem_.reading();
  if (now.closed(tol_)) {
    return true;
  }
  // Between values that differ by rounding alone, the tighter bound decides.
  const double rounding = std::min(1e-12 + now.error, 1e-9);
  if (now.low > best_.low * (1.0 + rounding) ||
      (now.low >= best_.low * (1.0 - rounding) && now.high <= best_.high)) {
    best_ = now;
    best_power_.assign(problem_.power(), problem_.power() + problem_.size());
  }
  return false;
}

bool BalanceGoal::recall() {
  if (std::equal(best_power_.begin(), best_power_.end(), problem_.power())) {
    return false;
  }
  problem_.set_power(best_power_.data());
  return true;
}

// One step of Noda's inverse iteration on the frozen problem. With the least SINR / weight so far
// as the target, `least` are the powers that meet it, and `rise` lifts every user's SINR from
// there. Adding as much of it as the budgets allow raises the value, quadratically near the end.
void BalanceGoal::newton_step() {
  const FrozenSystem system(problem_, problem_.reading().low);
  const std::vector<double> least = system.meet_target();
  std::vector<double> rise = system.solve(std::vector<double>(problem_.size(), 1.0));
  double* power = problem_.power();
  double step = infinity;
  double least_sum = 0.0;
  double rise_sum = 0.0;
  for (size_t i = 0; i < problem_.size(); ++i) {
    rise[i] = std::max(rise[i], system.least_response(i));
    step = std::min(step, ((problem_.budget()[i] / power[i]) - least[i]) / rise[i]);
    least_sum += least[i] * power[i];
    rise_sum += rise[i] * power[i];
  }
  step = std::min(step, (problem_.total_power() - least_sum) / rise_sum);
  if (!std::isfinite(step + least_sum + rise_sum)) {
    return;  // The iterative solver broke down; the plain steps carry on.
  }
  for (size_t i = 0; i < problem_.size(); ++i) {
    power[i] *= least[i] + (std::max(step, 0.0) * rise[i]);
  }
  problem_.normalise();
}

}  // namespace fairlink::detail

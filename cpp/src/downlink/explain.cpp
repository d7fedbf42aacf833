#include <algorithm>
#include <cmath>
#include <numeric>

#include "api/drivers.hpp"
#include "downlink/problem.hpp"
#include "support/checks.hpp"

namespace fairlink {
namespace {

using detail::size_t;

/// Each of so many costs a solve.
constexpr size_t most_raised_stations = 16;

detail::Findings best_for(const Downlink& downlink, const Solution& solution,
                          const Options& frozen) {
  detail::DownlinkProblem problem(downlink, frozen);
  problem.require_a_limit();
  std::vector<std::uint8_t> silent(solution.power.size());
  for (size_t k = 0; k < silent.size(); ++k) {
    silent[k] = solution.power[k] > 0.0 && solution.association[k] >= 0 ? 0 : 1;
  }
  problem.leave_out(silent);
  detail::Rounds rounds(problem.session);
  return detail::DownlinkSearch(rounds, {frozen.tol})
      .with_fixed(detail::completed(solution.association, problem.first_choices()),
                  rounds.first_shares());
}

}  // namespace

Explanation explain(const Downlink& downlink, const Solution& solution, const Options& options) {
  const Shape shape = downlink.shape();
  detail::check_powers("solution.power", solution.power, shape.users);
  detail::check_powers("solution.sinr", solution.sinr, shape.users);
  detail::require_size("solution.association", solution.association.size(), shape.users, "user");
  detail::require_size("solution.station_power", solution.station_power.size(), shape.stations,
                       "station");
  Options frozen = detail::options_to_explain(solution, options);
  const double total = std::accumulate(solution.power.begin(), solution.power.end(), 0.0);
  const Span<double> budget = downlink.budget();
  if (budget.empty()) {
    frozen.total_power = total;
  }
  const detail::Findings best = best_for(downlink, solution, frozen);

  Explanation result;
  result.user_influence = best.plan.influence;
  const double sum = std::accumulate(best.plan.influence.begin(), best.plan.influence.end(), 0.0);
  std::for_each(result.user_influence.begin(), result.user_influence.end(),
                [&](double& share) { share /= sum; });
  detail::complete_explanation(downlink.links(), solution.association, solution.sinr, result);
  result.at_full_power.assign(shape.users, 0);
  result.noise_share = std::min(best.plan.noise_share, 1.0);
  result.total_power_binds = options.total_power && detail::is_tight(total, *options.total_power);
  result.accurate = best.status == Status::optimal;

  result.budget_binds.assign(shape.stations, 0);
  result.budget_share.assign(shape.stations, 0.0);
  result.gain_db.assign(shape.stations, 0.0);
  std::vector<size_t> priced;
  for (size_t n = 0; n < budget.size(); ++n) {
    result.budget_binds[n] = solution.station_power[n] >= budget[n] * (1.0 - 1e-3) ? 1 : 0;
    if (best.plan.solution.station_power[n] >= budget[n] * (1.0 - 1e-3)) {
      result.gain_db[n] = result.budget_share[n] = result.noise_share * best.proof.shares[n];
      priced.push_back(n);
    }
  }
  std::stable_sort(priced.begin(), priced.end(),
                   [&](size_t a, size_t b) { return result.gain_db[a] > result.gain_db[b]; });
  priced.resize(std::min(priced.size(), most_raised_stations));
  frozen.initial_prices = best.proof.prices;
  for (const size_t n : priced) {
    std::vector<double> raised(budget.begin(), budget.end());
    raised[n] *= std::pow(10.0, 0.1);
    const double value = best_for(downlink.with_budget(raised), solution, frozen).plan.score;
    result.gain_db[n] = std::max(10.0 * std::log10(value / best.plan.score), 0.0);
  }
  return result;
}

}  // namespace fairlink

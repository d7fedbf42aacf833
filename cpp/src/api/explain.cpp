#include "fairlink/explain.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "api/engine.hpp"
#include "solvers/influence.hpp"
#include "support/checks.hpp"

namespace fairlink {
namespace {

using detail::size_t;
using detail::to_size;

std::vector<Index> bottleneck(const std::vector<double>& influence) {
  constexpr double held = 0.9;
  std::vector<Index> order(influence.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](Index a, Index b) { return influence[to_size(a)] > influence[to_size(b)]; });
  size_t count = 0;
  for (double sum = 0.0; count < order.size() && sum < held - 1e-9; ++count) {
    sum += influence[to_size(order[count])];
  }
  order.resize(count);
  return order;
}

}  // namespace

Explanation explain(const Network& network, const Solution& solution, const Options& options) {
  const Shape shape = network.shape();
  detail::require_size("solution.power", solution.power.size(), shape.users, "user");
  detail::require_size("solution.association", solution.association.size(), shape.users, "user");
  detail::require_numbers("solution.power", solution.power, detail::Sign::non_negative);
  Options frozen;
  frozen.association = solution.association;
  frozen.weights = options.weights;
  frozen.total_power = options.total_power;
  frozen.threads = options.threads;
  frozen.cancel = options.cancel;
  // A target of 0 left its user out, so any weight will do for it.
  for (size_t k = 0; k < std::min(frozen.weights.size(), shape.users); ++k) {
    frozen.weights[k] = solution.power[k] > 0.0 ? frozen.weights[k] : 1.0;
  }
  detail::Engine engine;
  engine.prepare({network, frozen}, solution.power);
  engine.load_powers(solution.power);
  detail::Problem& problem = engine.problem();
  problem.estimate();
  problem.make_exact();
  const detail::Influence influence = detail::influence(problem);

  Explanation result;
  result.at_full_power.assign(shape.users, 0);
  result.user_influence.assign(shape.users, 0.0);
  result.spectral_efficiency.assign(shape.users, 0.0);
  result.station_influence.assign(shape.stations, 0.0);
  result.load.assign(shape.stations, 0);
  for (size_t i = 0; i < problem.size(); ++i) {
    const size_t k = problem.user(i);
    const size_t n = to_size(solution.association[k]);
    result.at_full_power[k] = detail::is_tight(problem.power()[i], problem.budget()[i]) ? 1 : 0;
    result.user_influence[k] = influence.of_user[i];
    result.spectral_efficiency[k] =
        std::log1p(problem.power()[i] / problem.required()[i]) / std::log(2.0);
    result.station_influence[n] += influence.of_user[i];
    ++result.load[n];
  }
  result.total_power_binds = detail::is_tight(problem.usage().of_total, 1.0);
  result.noise_share = influence.of_budgets;
  result.bottleneck_users = bottleneck(result.user_influence);
  result.bottleneck_stations = bottleneck(result.station_influence);
  return result;
}

}  // namespace fairlink

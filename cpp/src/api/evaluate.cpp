#include "fairlink/evaluate.hpp"

#include <algorithm>
#include <cmath>

#include "api/engine.hpp"
#include "support/checks.hpp"

namespace fairlink {
namespace {

using detail::Engine;
using detail::size_t;

/// After engine.prepare().
RequiredPower apply_operator(Engine& engine, Span<double> power) {
  const size_t users = power.size();
  const Span<Index> order = engine.model().order();
  const auto user = [&](size_t place) {
    return order.empty() ? place : detail::to_size(order[place]);
  };
  detail::Buffer<double> ordered(detail::padded(users), 0.0);
  detail::Buffer<double> required(users);
  for (size_t place = 0; place < users; ++place) {
    ordered[place] = power[user(place)];
  }
  engine.model().estimate(ordered.data(), required.data());
  engine.model().make_exact();
  RequiredPower result{std::vector<double>(users), std::vector<Index>(users)};
  engine.model().associate(result.association.data());
  for (size_t place = 0; place < users; ++place) {
    if (engine.access().first_choice(place).station >= 0 && !std::isnormal(required[place])) {
      detail::reject_range();
    }
    result.power[user(place)] = required[place];
  }
  return result;
}

/// After engine.prepare(). Scales the powers down to the total that is allowed.
Solution evaluate_within_total(Engine& engine, std::vector<double> power) {
  engine.load_powers(power);
  const double excess = std::max(1.0, engine.problem().usage().of_total);
  for (double& value : power) {
    value /= excess;
  }
  Solution solution;
  engine.evaluate(power, solution);
  return solution;
}

}  // namespace

RequiredPower required_power(const Network& network, Span<double> power, const Options& options) {
  detail::require_size("power", power.size(), network.shape().users, "user");
  detail::require_numbers("power", power, detail::Sign::non_negative);
  Engine engine;
  engine.prepare({network, options}, power);
  return apply_operator(engine, power);
}

std::vector<double> sinr(const Network& network, Span<double> power, const Options& options) {
  std::vector<double> result = required_power(network, power, options).power;
  for (size_t k = 0; k < result.size(); ++k) {
    result[k] = power[k] / result[k];
  }
  return result;
}

double rate_bound(const Network& network, const Options& options) {
  Engine engine;
  engine.prepare({network, options});
  engine.load_powers(network.budget());
  detail::Problem& problem = engine.problem();
  problem.estimate();
  problem.make_exact();
  double least = 1.0;
  for (size_t i = 0; i < problem.size(); ++i) {
    least = std::min(least, problem.noise_floor(i) / problem.required()[i]);
  }
  return 1.0 - least;
}

Solution full_power(const Network& network, const Options& options) {
  Engine engine;
  engine.prepare({network, options});
  return evaluate_within_total(engine, {network.budget().begin(), network.budget().end()});
}

Solution fractional_power(const Network& network, double p0, double alpha, const Options& options) {
  detail::require_number("p0", p0, detail::Sign::positive);
  if (!(alpha >= 0.0 && alpha <= 1.0)) {
    detail::reject("alpha is ", alpha, "; expected a number from 0 to 1");
  }
  Engine engine;
  engine.prepare({network, options});
  std::vector<double> power(network.shape().users, 0.0);
  for (size_t k = 0; k < power.size(); ++k) {
    if (const detail::Choice& link = engine.access().first_choice_of_given(k); link.station >= 0) {
      const size_t n = detail::to_size(link.station);
      const double gain = link.snr * network.noise()[n] / network.antennas()[n];
      power[k] = std::min(network.budget()[k], p0 * std::pow(gain, -alpha));
    }
  }
  return evaluate_within_total(engine, std::move(power));
}

}  // namespace fairlink

#include "fairlink/solve.hpp"

#include <optional>

#include "api/batch.hpp"
#include "api/engine.hpp"

namespace fairlink {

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
  const Network* next = networks.begin();
  const auto source = [&] {
    return next != networks.end() ? std::optional(*next++) : std::nullopt;
  };
  return detail::solve_batch(source, true, options);
}

}  // namespace fairlink

#include "api/baseline_support.hpp"

#include "api/engine.hpp"
#include "support/checks.hpp"

namespace fairlink::detail {

Solution evaluate_powers(const Network& network, Span<double> power, const Options& options) {
  require_size("power", power.size(), network.shape().users, "user");
  require_numbers("power", power, Sign::non_negative);
  Engine engine;
  engine.prepare({network, options});
  Solution solution;
  engine.evaluate(power, solution);
  return solution;
}

Links eligible_links(const Network& network, const Options& options) {
  const NetworkData& data = *NetworkAccess::data(network);
  Access access;
  access.configure(data, options);
  Links links;
  const auto add = [&](size_t n, size_t k) {
    links.stations.push_back(to_index(n));
    links.users.push_back(to_index(data.topology->given_user(k)));
  };
  if (access.fixed()) {
    for (size_t k = 0; k < data.topology->users; ++k) {
      if (access.first_choice(k).station >= 0) {
        add(to_size(access.first_choice(k).station), k);
      }
    }
    return links;
  }
  for (size_t n = 0; n < data.topology->stations; ++n) {
    const RowReader row = data.reader(n);
    for (size_t slot = 0; slot < row.count(); ++slot) {
      if (access.permits(n, row.user(slot)) && row.strength(slot) > 0.0) {
        add(n, row.user(slot));
      }
    }
  }
  return links;
}

std::vector<double> checked_targets(const Network& network, Span<double> target_sinr) {
  std::vector<double> targets;
  check_targets(target_sinr, network.shape().users, targets);
  return targets;
}

}  // namespace fairlink::detail

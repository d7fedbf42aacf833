#include "downlink/problem.hpp"

#include <algorithm>
#include <numeric>

#include "downlink/free_search.hpp"
#include "support/checks.hpp"

namespace fairlink::detail {
namespace {

void check_downlink_options(const Downlink& downlink, const Options& options) {
  if (options.method != Method::automatic) {
    reject("a downlink is solved by the automatic method only");
  }
  if (!options.power_limits.bounds.empty() || !options.power_floor.empty()) {
    reject(
        "power_limits and power_floor are for uplinks; a downlink's limits are its stations' "
        "budgets and total_power");
  }
  if (!options.initial_prices.empty()) {
    require_size("initial_prices", options.initial_prices.size(), downlink.shape().stations,
                 "station");
    require_numbers("initial_prices", options.initial_prices, Sign::non_negative);
  }
  Options shared = options;
  shared.initial_prices.clear();
  check_options({downlink.links(), shared});
}

}  // namespace

DownlinkProblem::DownlinkProblem(const Downlink& downlink, const Options& options)
    : session(downlink, options) {
  check_downlink_options(downlink, options);
  const ModelInfo info = NetworkInternals::model(downlink.links()).info();
  is_fixed_ = options.strongest || !options.association.empty() || info.choices() == 1;
  const std::vector<double> ones(info.shape.stations, 1.0);
  equal_shares_noise_ = ones;
  for (size_t n = 0; n < downlink.budget().size(); ++n) {
    equal_shares_noise_[n] = 1.0 / downlink.budget()[n];
  }
  Solution choices = session.strongest_choices(equal_shares_noise_);
  unheard = choices.unheard;
  weakness = std::move(choices.power);
  session.left_out = unheard;
  strongest_.push_back(options.association.empty() ? choices.association : options.association);
  const Span<double> budget = downlink.budget();
  if (!is_fixed_ &&
      !std::equal(budget.begin() + (budget.empty() ? 0 : 1), budget.end(), budget.begin())) {
    strongest_.push_back(session.strongest_choices(ones).association);
  }
}

void DownlinkProblem::require_a_limit() const {
  if (session.downlink.budget().empty() &&
      session.options.total_power.value_or(infinity) == infinity) {
    reject("nothing limits the stations' power; give the downlink a budget, or pass total_power");
  }
}

void DownlinkProblem::leave_out(Span<std::uint8_t> flags) {
  if (!flags.empty()) {
    require_size("left_out", flags.size(), unheard.size(), "user");
  }
  for (size_t k = 0; k < flags.size(); ++k) {
    session.left_out[k] = unheard[k] != 0 || flags[k] != 0 ? 1 : 0;
  }
  if (std::count(session.left_out.begin(), session.left_out.end(), 0) == 0) {
    reject("every user that is heard is left out, so there is nothing to solve");
  }
}

Findings DownlinkProblem::search(Rounds& rounds, DownlinkSearch::Terms terms,
                                 const std::vector<Index>& extra) {
  if (is_fixed_) {
    return DownlinkSearch(rounds, terms).with_fixed(strongest_.front(), rounds.first_shares());
  }
  std::vector<std::vector<Index>> usual = strongest_;
  if (!extra.empty()) {
    usual.push_back(completed(extra, first_choices()));
  }
  return FreeSearch(rounds, terms).run(usual);
}

Solution DownlinkProblem::report(Findings found) const {
  Solution solution = std::move(found.plan.solution);
  solution.unheard = unheard;
  solution.falls_short.assign(unheard.size(), 0);
  solution.status = found.status;
  solution.iterations = session.iterations();
  solution.history = std::move(found.history);
  solution.prices = std::move(found.proof.prices);
  solution.branches = std::move(found.branches);
  solution.dual_power = std::move(found.proof.dual_power);
  return solution;
}

}  // namespace fairlink::detail

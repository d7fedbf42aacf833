#include "downlink/search.hpp"

#include <algorithm>
#include <cmath>

#include "support/checks.hpp"

namespace fairlink::detail {

std::vector<Index> completed(std::vector<Index> association, Span<Index> fallback) {
  for (size_t k = 0; k < association.size(); ++k) {
    association[k] = association[k] < 0 ? fallback[k] : association[k];
  }
  return association;
}

double DownlinkSearch::inner_tol(double gap, double tol) const {
  if (rounds_.has_targets()) {
    return 0.1 * terms_.tol;
  }
  return std::max({std::min(1e-3 * gap, 1e-4), 0.02 * tol, 1e-13});
}

std::vector<std::uint8_t> DownlinkSearch::open_limits(const std::vector<Index>& association) const {
  const DownlinkSession& session = rounds_.session();
  const std::vector<std::uint8_t> priced = rounds_.priced();
  std::vector<std::uint8_t> open(priced.size(), 0);
  open.back() = priced.back();
  for (size_t k = 0; k < association.size(); ++k) {
    const Index choice = session.left_out[k] == 0 ? association[k] : -1;
    for (const Index n : session.downlink.links().stations_of(choice, k)) {
      open[to_size(n)] = priced[to_size(n)];
    }
  }
  return open;
}

void DownlinkSearch::offer(Plan plan) {
  if (plan.score > found.plan.score || found.plan.shares.empty()) {
    found.plan = std::move(plan);
  }
}

void DownlinkSearch::record() {
  if (rounds_.session().options.history) {
    const Solution& best = found.plan.solution;
    found.history.push_back(
        {best.value, rounds_.has_targets() ? best.upper_bound : found.proof.bound});
  }
}

bool DownlinkSearch::is_over() {
  if (rounds_.gap(found.plan, found.proof) <= terms_.tol) {
    found.status = Status::optimal;
  } else if (found.plan.score >= terms_.enough) {
    found.status = Status::bounded;
  } else if (const auto limit = rounds_.session().limit()) {
    found.status = *limit;
  } else {
    return false;
  }
  return true;
}

void DownlinkSearch::polish(const std::vector<Index>& association, std::vector<double> shares,
                            double tol, bool is_whole) {
  constexpr size_t patience = 12;
  DownlinkSession& session = rounds_.session();
  session.dual_options.association = association;
  const std::vector<std::uint8_t> open = open_limits(association);
  for (size_t i = 0; i < open.size(); ++i) {
    shares[i] = open[i] != 0 ? std::max(shares[i], rounds_.floor()) : 0.0;
  }
  const bool has_no_choice = std::count(open.begin(), open.end(), 1) <= 1;
  PriceSearch prices(open, rounds_.floor());
  Plan own_plan;
  DualProof own_proof;
  double mark = infinity;
  const bool is_warm = is_whole && !session.options.initial_prices.empty();
  double gap = is_warm ? 1e-4 : 1.0;
  gap = has_no_choice ? 0.0 : gap;
  for (size_t idle = 1; idle < (is_whole ? 8 : 2) * patience; ++idle) {
    rounds_.normalise(shares);
    const double inner = inner_tol(gap, tol);
    Round round = rounds_.play(shares, inner);
    if (!round.is_valid) {
      record();
      return;
    }
    // Scaling powers into the budgets can waste most of a plan that is in fact close.
    const double bound = std::min(own_proof.bound, round.proof.bound);
    if (idle % 4 == 0 || !is_whole || session.limit()) {
      rounds_.rebalance(round.plan, inner);
    }
    own_plan.score = std::max(own_plan.score, round.plan.score);
    own_proof.bound = bound;
    gap = rounds_.gap(own_plan, own_proof);
    offer(std::move(round.plan));
    if (is_whole && round.proof.bound <= found.proof.bound) {
      found.proof = std::move(round.proof);
    }
    record();
    if (is_over() || gap <= tol || (!is_whole && bound < found.plan.score * (1.0 + tol))) {
      return;
    }
    // For targets there is no score until the budgets are kept, so their excess stands in.
    const std::vector<double>& usage = round.demand.usage;
    const double distance =
        gap < infinity ? gap : *std::max_element(usage.begin(), usage.end() - 1) - 1.0;
    if (distance > 0.0 && distance < 0.5 * mark) {
      mark = distance;
      idle = 0;
    } else if (idle % patience == 0) {
      prices.start_over();
    }
    shares = prices.next(std::move(round.demand));
  }
}

Findings DownlinkSearch::with_fixed(const std::vector<Index>& association,
                                    std::vector<double> shares) {
  polish(association, std::move(shares), terms_.tol, true);
  is_over();
  return std::move(found);
}

}  // namespace fairlink::detail

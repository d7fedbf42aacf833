#pragma once

#include <vector>

#include "solvers/problem.hpp"

namespace fairlink::detail {

/// How the least SINR / weight responds to small changes, in percent for percent.
struct Influence {
  /// To a lower weight for each served user; adds up to 1.
  std::vector<double> of_user;
  /// To larger budgets for all.
  double of_budgets = 0.0;
};

/// At the problem's current powers, which need an exact reading.
Influence influence(Problem& problem);

/// Whether a power counts as the whole budget.
inline bool is_tight(double power, double budget) { return power >= budget * (1.0 - 1e-6); }

}  // namespace fairlink::detail

#pragma once

#include <optional>

#include "solvers/anderson.hpp"
#include "solvers/goal.hpp"
#include "solvers/progress.hpp"

// Ways to a goal from the problem's current powers. Each returns Status::optimal once it is
// reached, and leaves the problem with an exact reading: of the safest powers, if it gave up.
namespace fairlink::detail {

/// The paper's iterations, as printed. `step_tol` replaces the goal's own stop rule, and `previous`
/// is its workspace.
Status iterate_plainly(Problem& problem, Goal& goal, Progress& progress,
                       std::optional<double> step_tol, Buffer<double>& previous);

/// Anderson mixing for speed, with Newton steps wherever it stalls.
Status iterate_accelerated(Problem& problem, Goal& goal, Progress& progress, Anderson& anderson);

/// The paper's stop rule: ||p - previous|| <= step_tol ||budget||.
bool step_is_small(const Problem& problem, const double* previous, double step_tol);

}  // namespace fairlink::detail

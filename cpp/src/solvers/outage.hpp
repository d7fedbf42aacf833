#pragma once

#include <cstdint>
#include <vector>

#include "solvers/problem.hpp"
#include "solvers/workspace.hpp"

namespace fairlink::detail {

/// Clears `count` of the flags in `served`, chosen by a heuristic to raise the others' optimum
/// most. `work` is the size of one evaluation of T, which sets how many solves the search may
/// afford. Returns the K powers of the best solve, and leaves the problem's users and powers
/// undefined.
std::vector<double> drop_users(Problem& problem, std::vector<std::uint8_t>& served, size_t count,
                               double tol, size_t work, Workspace& workspace);

}  // namespace fairlink::detail

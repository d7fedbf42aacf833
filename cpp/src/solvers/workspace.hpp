#pragma once

#include "solvers/anderson.hpp"
#include "support/buffer.hpp"

namespace fairlink::detail {

/// Memory that the solvers reuse from one solve to the next.
struct Workspace {
  Anderson anderson;
  Buffer<double> safest;
  Buffer<double> previous;
  Buffer<double> spare;
};

}  // namespace fairlink::detail

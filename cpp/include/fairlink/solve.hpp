#pragma once

#include <vector>

#include "fairlink/export.hpp"
#include "fairlink/network.hpp"
#include "fairlink/options.hpp"
#include "fairlink/solution.hpp"
#include "fairlink/span.hpp"

// Every function may run on any number of threads at once. Bad input throws std::invalid_argument,
// numbers that overflow a double throw std::range_error, and too little memory std::bad_alloc.
namespace fairlink {

/// The stations, powers and receivers that maximise the least SINR / weight.
FAIRLINK_API Solution max_min(const Network& network, const Options& options = {});

/// max_min on each network, in parallel across them. Limits hold for each; an error names it.
FAIRLINK_API std::vector<Solution> max_min_batch(Span<Network> networks,
                                                 const Options& options = {});

/// The least powers that reach `target_sinr`: one value, or one a user, where 0 leaves it out.
FAIRLINK_API Solution min_power(const Network& network, Span<double> target_sinr,
                                const Options& options = {});

}  // namespace fairlink

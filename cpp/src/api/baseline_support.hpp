#pragma once

#include "fairlink/network.hpp"
#include "fairlink/options.hpp"
#include "fairlink/solution.hpp"

// For the LP and SDP methods, which live in Python. Not part of the public API.
namespace fairlink::detail {

/// The solution that `power` gives. Its upper bound is taken with the tightest budget met.
Solution evaluate_powers(const Network& network, Span<double> power, const Options& options);

/// The links above 0 that the options let serve their users.
Links eligible_links(const Network& network, const Options& options);

std::vector<double> checked_targets(const Network& network, Span<double> target_sinr);

}  // namespace fairlink::detail

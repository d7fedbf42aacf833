#pragma once

#include <doctest/doctest.h>

#include <fairlink/fairlink.hpp>

#include "scene.hpp"

// The textbook formulas, sharing no code with the library. For channels they subtract the user's
// own signal, so they serve at moderate SINRs only.

/// T_k^n, at [n * users + k]: the power that user k needs for SINR 1 at station n.
Doubles required_at_each_station(const Scene& scene, const Doubles& power);

/// The SINRs at each user's best station among those that the options permit.
Doubles best_sinr(const Scene& scene, const Doubles& power, const fairlink::Options& options = {});

/// The largest |a / b - 1|; NaN if the sizes differ or an entry is NaN.
double relative_error(const Doubles& a, const Doubles& b);

/// Checks the budgets, and that the stations and receivers give the reported SINRs.
void check_consistent(const Scene& scene, const fairlink::Solution& solution);

/// Checks consistency, and recomputes the certificate that proves the max-min optimum.
void check_optimal(const Scene& scene, const fairlink::Solution& solution,
                   const fairlink::Options& options = {});

inline doctest::Approx near(double value, double tolerance = 2e-6) {
  return doctest::Approx(value).epsilon(tolerance).scale(0.0);
}

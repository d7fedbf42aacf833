#pragma once

#include <cstddef>
#include <vector>

#include "fairlink/network.hpp"

namespace fairlink::detail {

/// T with its stations and receivers frozen at powers p, in relative terms:
///
///   T_k(x * p) / T_k(p) = noise_share[k] + sum of share * x[source] over the entries of row k.
///
/// Rows and sources from K up are pools: weighted means of a station's many weak users, which
/// keep the entries linear in the links. Rows add up to 1, plus any share that a user has in its
/// own pool.
struct Linearisation {
  struct Entry {
    Index row;
    Index source;
    double share;
  };
  std::vector<Entry> entries;
  std::vector<double> noise_share;
  std::size_t pools = 0;
};

/// All that solvers know of a channel model: T(p)[k], the least power with which user k reaches
/// SINR 1. Arrays hold K values, and powers are padded with zeros to whole tiles.
class Operator {
 public:
  Operator() = default;
  Operator(const Operator&) = delete;
  Operator& operator=(const Operator&) = delete;
  virtual ~Operator() = default;

  /// The user at each place of the arrays, or nothing if user k is at place k. associate() and
  /// receivers() alone write by user.
  [[nodiscard]] virtual Span<Index> order() const = 0;

  /// Writes T(0), which is infinite for a user that nobody hears.
  virtual void noise_floor(double* required) const = 0;

  /// Writes an estimate of T(power), which may rest on shortcuts. Both arrays stay in use, and must
  /// not change, for the calls below.
  virtual void estimate(const double* power, double* required) = 0;

  /// True if the shortcuts have probably gone stale, so that more estimates would be wasted.
  virtual bool is_doubtful() = 0;

  /// Makes the estimate exact for the whole network. Returns false if it was so already.
  virtual bool make_exact() = 0;

  /// The rest need an exact T. This is a hint that the powers will change little from now on.
  virtual void expect_small_steps() = 0;

  /// Bounds the relative rounding error of T, over the users with power.
  [[nodiscard]] virtual double rounding_error() const = 0;

  /// A(power), with -1 for a user that nobody hears.
  virtual void associate(Index* association) = 0;

  /// Values in one receiver; 0 for a model that has none.
  [[nodiscard]] virtual std::size_t receiver_size() const = 0;
  /// Writes the receivers of the users with power.
  virtual void receivers(Complex* out) = 0;

  /// Over the users with power. Shares below `negligible` times the noise share count as noise.
  virtual Linearisation linearise(double negligible) = 0;
};

}  // namespace fairlink::detail

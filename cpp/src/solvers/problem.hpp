#pragma once

#include <cstdint>
#include <vector>

#include "fairlink/solution.hpp"
#include "fairlink/span.hpp"
#include "kernels/table.hpp"
#include "operators/operator.hpp"
#include "parallel/executor.hpp"
#include "support/buffer.hpp"

namespace fairlink::detail {

using std::size_t;

/// What T says of the current powers.
struct Reading {
  /// The least and the greatest SINR / weight: the certificate, if exact and a budget is tight.
  double low = 0.0;
  double high = 0.0;
  /// weight * T(p) times this meets its tightest budget exactly.
  double fit = 0.0;
  bool exact = false;
  /// Bounds the relative rounding error of `low` and `high`, if exact.
  double error = 0.0;

  [[nodiscard]] bool closed(double tol) const {
    return exact && high * (1.0 + error) <= low * (1.0 - error) * (1.0 + tol);
  }
};

/// The served users with their weights, budgets and current powers, and T on them.
/// Its arrays hold the served users only, in the operator's order.
class Problem {
 public:
  struct Terms {
    Span<double> budget;
    Span<double> weights;  ///< Empty for 1.
    double total_power = 0.0;
  };

  /// Borrows all that it is given.
  void bind(Operator& model, Executor& executor, const Terms& terms);
  /// Chooses the served users, K flags, and leaves their powers unset.
  void serve(Span<std::uint8_t> served);

  [[nodiscard]] size_t size() const { return weight_.size(); }
  [[nodiscard]] size_t all_users() const { return terms_.budget.size(); }
  /// Where the operator keeps entry i, and whose it is.
  [[nodiscard]] size_t place(size_t i) const { return size() == all_users() ? i : places_[i]; }
  [[nodiscard]] size_t user(size_t i) const { return user_at(place(i)); }
  [[nodiscard]] double* power() { return power_.data(); }
  [[nodiscard]] const double* power() const { return power_.data(); }
  [[nodiscard]] const double* required() const { return required_.data(); }
  [[nodiscard]] const double* weight() const { return weight_.data(); }
  [[nodiscard]] const double* budget() const { return budget_.data(); }
  [[nodiscard]] double total_power() const { return terms_.total_power; }
  [[nodiscard]] double ratio(size_t i) const { return power_[i] / (weight_[i] * required_[i]); }
  [[nodiscard]] const Reading& reading() const { return reading_; }
  /// T(0).
  [[nodiscard]] double noise_floor(size_t i) const { return noise_floor_[place(i)]; }
  [[nodiscard]] Operator& model() const { return *model_; }
  [[nodiscard]] Executor& executor() const { return *executor_; }
  [[nodiscard]] const kernels::UserKernels& kernels() const { return *kernels_; }

  void set_power(const double* power);
  /// Takes the powers above 0 among the K in `given`, which may be empty. The other users keep
  /// theirs, scaled to fit in.
  void adopt(Span<double> given);
  /// The powers with which each user would reach its weight if noise were all.
  void invert_channels();

  /// The greatest power / budget, and the sum of powers over total_power.
  struct Usage {
    double of_budget;
    double of_total;
    [[nodiscard]] double most() const { return of_budget > of_total ? of_budget : of_total; }
    [[nodiscard]] bool is_within() const { return most() <= 1.0 + rounding; }
    [[nodiscard]] bool is_used_up() const { return most() >= 1.0 - rounding; }
    /// How far from 1 normalise() may leave it.
    static constexpr double rounding = 4e-14;
  };
  Usage usage();
  /// power = min(factor * power, budget).
  void scale(double factor);
  /// Scales the powers until their tightest budget is met.
  void normalise() { scale(1.0 / usage().most()); }
  /// out = min(factor * weight * T, budget).
  void demand(double factor, double* out);
  /// Of a / b.
  kernels::Spread ratios(const double* a, const double* b);

  /// Applies T to the current powers, perhaps with shortcuts.
  void estimate();
  /// Returns false if that changed nothing.
  bool make_exact();

  /// Writes the current powers and all that follows from them, but not the status. Needs an exact
  /// reading.
  void report(Solution& solution);

 private:
  void read();
  [[nodiscard]] size_t user_at(size_t place) const {
    return order_.empty() ? place : static_cast<size_t>(order_[place]);
  }

  Operator* model_ = nullptr;
  Executor* executor_ = nullptr;
  const kernels::UserKernels* kernels_ = nullptr;
  Terms terms_;
  Reading reading_;
  Buffer<double> noise_floor_;
  Span<Index> order_;
  Buffer<size_t> places_;
  Buffer<double> weight_;
  Buffer<double> budget_;
  Buffer<double> power_;
  Buffer<double> required_;
  /// Over all K users, where some are not served.
  Buffer<double> all_power_;
  Buffer<double> all_required_;
  std::vector<kernels::Spread> spread_parts_;
  std::vector<kernels::Balance> balance_parts_;
};

}  // namespace fairlink::detail

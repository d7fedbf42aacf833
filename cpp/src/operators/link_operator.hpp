#pragma once

#include <vector>

#include "operators/access.hpp"
#include "operators/near_field.hpp"
#include "operators/operator.hpp"
#include "operators/shortlist.hpp"
#include "operators/stations.hpp"
#include "parallel/executor.hpp"

namespace fairlink::detail {

/// T for networks of stations that hear links: gains, channels and coupling, dense or sparse.
///
/// A survey at powers r looks at every link and shortlists those with T_k^n(r) <= reach_k. At later
/// powers p >= a r, with a <= 1, every other link has T_k^n(p) > a reach_k, as T_k^n is concave and
/// monotone. So the shortlist gives the exact T for as long as T_k(p) <= a reach_k for all users.
class LinkOperator final : public Operator {
 public:
  struct Settings {
    /// The relative error that T may have.
    double accuracy = 1e-10;
    /// Whether most estimates will go without make_exact(), so that a near field pays.
    bool mostly_estimates = false;
    /// Reserve memory for the worst case, so that later solves allocate nothing.
    bool roomy = false;
  };

  /// Borrows all that it is given.
  void configure(const NetworkData& data, const Access& access, Executor& executor,
                 const Settings& settings);

  [[nodiscard]] Span<Index> order() const override { return topology_->given_users; }
  void noise_floor(double* required) const override;
  void estimate(const double* power, double* required) override;
  bool is_doubtful() override;
  bool make_exact() override;
  void expect_small_steps() override;
  [[nodiscard]] double rounding_error() const override { return rounding_error_; }
  void associate(Index* association) override;
  [[nodiscard]] size_t receiver_size() const override;
  void receivers(Complex* out) override;
  Linearisation linearise(double negligible) override;

 private:
  void sweep_near_field();
  void sweep_whole_rows();
  void survey(bool factors_are_current);
  void survey_block(size_t block, bool factors_are_current, Scratch& scratch);
  void collect(size_t block, size_t n, Scratch& scratch);
  void freeze_far_field(size_t block);
  void set_reach();
  void finish_sweep();
  void resolve_cancellation(double worst_error);
  double resolve_block(size_t block, double worst_error);

  kernels::Spread ratios(const double* a, const double* b);
  bool shortlist_holds();
  bool near_field_holds();
  void find_winners();
  void receiver_of(size_t user, Complex* out) const;

  const NetworkData* data_ = nullptr;
  const Topology* topology_ = nullptr;
  const Access* access_ = nullptr;
  const kernels::Table* table_ = nullptr;
  Executor* executor_ = nullptr;
  const double* power_ = nullptr;
  double* required_ = nullptr;

  Stations stations_;
  Shortlist shortlist_;
  NearField near_field_;
  bool uses_near_field_ = false;
  bool surveyed_ = false;
  bool used_whole_rows_ = false;
  bool exact_ = false;
  bool pruned_ = false;
  bool cancellation_resolved_ = false;
  bool backwards_ = false;
  bool has_winners_ = false;
  double rounding_error_ = 0.0;

  Buffer<double> reach_;
  Buffer<double> scan_scale_;
  Buffer<double> surveyed_power_;
  Buffer<double> frozen_power_;
  Buffer<Choice> winners_;

  std::vector<Scratch> scratch_;
  std::vector<double> block_errors_;
  std::vector<double> share_parts_;
  std::vector<kernels::Spread> spread_parts_;
};

}  // namespace fairlink::detail

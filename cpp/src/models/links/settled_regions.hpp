#pragma once

#include <vector>

#include "kernels/kernel_set.hpp"
#include "models/links/topology.hpp"
#include "parallel/executor.hpp"

namespace fairlink::detail {

/// Knows which blocks of a large sparse network need no new sweep for an estimate: those whose
/// users' powers have all changed by nearly one factor, next to how much the hot spots' powers
/// still move.
class SettledRegions {
 public:
  /// It is used if `wanted`, and if the network is large enough for it to pay.
  void configure(const Topology& topology, bool wanted);
  [[nodiscard]] bool is_used() const { return is_used_; }
  /// Where hot spots lie everywhere nothing settles, and looking for it is given up. A looser rule
  /// there costs more iterations than it saves sweeps.
  [[nodiscard]] bool may_skip() const { return is_used_ && fruitless_sweeps_ < 10; }
  void note_sweep(bool skipped_any) { fruitless_sweeps_ = skipped_any ? 0 : fruitless_sweeps_ + 1; }

  /// Takes in the powers of the next estimate. The tolerance is multiplied by `care`.
  void step_to(const double* power, double care, const kernels::UserKernels& kernels,
               Executor& executor);

  /// The factor that brings a settled block's covariances up to date, and 0 for any other block.
  /// Calls for different blocks may run at once.
  double take_scale(size_t block);
  void note_swept(size_t block) { drifts_[block] = {}; }
  /// Whether its covariances were only scaled.
  [[nodiscard]] bool is_stale(size_t block) const { return drifts_[block].is_stale; }

 private:
  /// Of the powers since a block's last sweep.
  struct Drift {
    double spread = 1.0;
    bool is_stale = false;
  };

  const Topology* topology_ = nullptr;
  bool is_used_ = false;
  size_t fruitless_sweeps_ = 0;
  double tolerance_ = 0.0;
  Buffer<double> previous_power_;
  /// Of the last step, for each group of users.
  std::vector<kernels::Spread> steps_;
  std::vector<Drift> drifts_;
};

}  // namespace fairlink::detail

#pragma once

#include <vector>

#include "downlink/search.hpp"

namespace fairlink::detail {

/// A downlink with its options checked, and what follows from them.
class DownlinkProblem {
 public:
  /// Borrows both.
  DownlinkProblem(const Downlink& downlink, const Options& options);

  void require_a_limit() const;
  /// K flags, or none.
  void leave_out(Span<std::uint8_t> flags);
  /// Empty if the users may choose.
  [[nodiscard]] std::vector<Index> fixed_association() const {
    return is_fixed_ ? strongest_.front() : std::vector<Index>();
  }

  /// With the users' choices as the options leave them. `extra` is one more association to try.
  Findings search(Rounds& rounds, DownlinkSearch::Terms terms,
                  const std::vector<Index>& extra = {});
  /// Leaves out the users that the option outage allows, by a heuristic.
  void drop_users();
  /// Valid for every heard user: the given association, or else the strongest.
  [[nodiscard]] const std::vector<Index>& first_choices() const { return strongest_.front(); }
  [[nodiscard]] Solution report(Findings found) const;

  DownlinkSession session;
  std::vector<std::uint8_t> unheard;
  /// With its strongest choice and no interference, the power that each user needs for SINR 1: over
  /// its station's budget, if there are budgets.
  std::vector<double> weakness;

 private:
  /// The value for the session's served users, roughly, and their influence.
  Plan try_served();
  [[nodiscard]] std::vector<std::uint8_t> without_weakest(size_t count) const;
  std::vector<std::uint8_t> without_uplink_outage();
  std::vector<std::uint8_t> without_most_influential(size_t count);

  bool is_fixed_;
  /// By received power, and then by gain alone if that differs.
  std::vector<std::vector<Index>> strongest_;
  std::vector<double> equal_shares_noise_;
};

/// max_min, in which the users with a flag in `left_out` stay silent.
Solution solve_downlink(const Downlink& downlink, const Options& options,
                        Span<std::uint8_t> left_out);

}  // namespace fairlink::detail

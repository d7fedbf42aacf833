#pragma once

#include <vector>

#include "downlink/rounds.hpp"

namespace fairlink::detail {

/// The best plan and the best bound so far.
struct Findings {
  Plan plan;
  /// Where there are branches, they alone prove its bound.
  DualProof proof;
  Status status = Status::stalled;
  std::vector<Bracket> history;
  std::vector<Branch> branches;
};

/// A solution's association, with `fallback`'s choice for each user that it does not serve.
std::vector<Index> completed(std::vector<Index> association, Span<Index> fallback);

/// Plays rounds until the bracket closes, a limit ends it, or nothing more is gained.
class DownlinkSearch {
 public:
  struct Terms {
    /// The gap at which it ends as optimal.
    double tol;
    /// A score that is enough, whatever the gap. It then ends as bounded.
    double enough = std::numeric_limits<double>::infinity();
  };

  /// Borrows `rounds`.
  DownlinkSearch(Rounds& rounds, Terms terms) : rounds_(rounds), terms_(terms) {}

  Findings with_fixed(const std::vector<Index>& association, std::vector<double> shares);

  /// Finds the prices for one association. That raises the plan; and it lowers the proof if
  /// `is_whole`, if there are no other associations.
  void polish(const std::vector<Index>& association, std::vector<double> shares, double tol,
              bool is_whole);
  void offer(Plan plan);
  /// After each round.
  void record();
  /// Sets the status if so.
  bool is_over();
  /// For the inner solves, whose errors must stay well under what is left to gain.
  [[nodiscard]] double inner_tol(double gap, double tol) const;

  Findings found;

 private:
  /// The limits with a price, less the stations that send nothing.
  [[nodiscard]] std::vector<std::uint8_t> open_limits(const std::vector<Index>& association) const;

  Rounds& rounds_;
  Terms terms_;
};

}  // namespace fairlink::detail

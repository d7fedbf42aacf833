#pragma once

#include <optional>
#include <vector>

#include "downlink/choices.hpp"
#include "downlink/search.hpp"

namespace fairlink::detail {

/// The search where users may choose their stations: branch and bound, within a set effort.
///
/// Prices bound the optimum as if a user could be split between stations. At the best prices such a
/// user goes back and forth, so the search tells the associations that give it one station from
/// those that do not, and prices each set anew. The best associations on the way are polished.
class FreeSearch {
 public:
  /// Borrows `rounds`.
  FreeSearch(Rounds& rounds, DownlinkSearch::Terms terms)
      : rounds_(rounds), search_(rounds, terms), found_(search_.found), tol_(terms.tol) {}

  /// Never worse than any of the `usual` associations, of which the first serves every heard user.
  Findings run(const std::vector<std::vector<Index>>& usual);

 private:
  /// A set of associations.
  struct Node {
    std::vector<BranchRule> rules;
    DualProof proof;
    /// On what to branch.
    std::optional<BranchRule> split;
  };
  struct Visit {
    double score;
    std::vector<Index> association;
    std::vector<double> shares;
  };

  /// Lowers a node's bound, in so many rounds at most.
  void wander(size_t node, std::vector<double> shares, size_t rounds, double pace);
  /// Takes in a round's bound and plan.
  void take(size_t node, Round& round, double inner_tol);
  void branch(size_t most_branchings);
  void note_visit(const Plan& plan);
  /// Unless it has been polished before.
  void polish(const std::vector<Index>& association, std::vector<double> shares, double tol);
  void polish_visits(size_t count);
  [[nodiscard]] size_t loosest() const;
  Findings conclude();

  Rounds& rounds_;
  DownlinkSearch search_;
  Findings& found_;
  double tol_;
  std::optional<Choices> choices_;
  std::vector<Index> first_choices_;
  /// Between them they hold every association.
  std::vector<Node> nodes_;
  DualProof root_;
  std::vector<Visit> visits_;
  std::vector<std::vector<Index>> polished_;
};

}  // namespace fairlink::detail

#include "downlink/free_search.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

namespace fairlink::detail {
namespace {

/// The bound has kinks where users move, so each price has a pace of its own, which halves when its
/// usage crosses 1.
class Paces {
 public:
  Paces(size_t limits, double pace) : paces_(limits, pace), last_excess_(limits, 0.0) {}

  /// A share that should rise starts from `least` times its pace, at least.
  void step(const std::vector<double>& usage, double least, std::vector<double>& shares) {
    for (size_t i = 0; i < shares.size(); ++i) {
      const double excess = std::log(std::clamp(usage[i], 0.2, 5.0));
      const bool has_crossed = excess * std::exchange(last_excess_[i], excess) < 0.0;
      paces_[i] = has_crossed ? 0.5 * paces_[i] : std::min(1.15 * paces_[i], 1.5);
      shares[i] = std::max(shares[i], excess > 0.0 ? least * paces_[i] : 0.0) *
                  std::exp(paces_[i] * excess);
    }
  }

 private:
  std::vector<double> paces_;
  std::vector<double> last_excess_;
};

/// What users spend at the choices that they enter and leave, with the later rounds counting more.
class Wavering {
 public:
  void note(const std::vector<Index>& association, const std::vector<double>& spending) {
    weight_ *= 1.2;
    for (size_t k = 0; k < association_.size(); ++k) {
      if (association[k] != association_[k]) {
        spent_[{to_index(k), association[k]}] += weight_ * spending[k];
        spent_[{to_index(k), association_[k]}] += weight_ * spending_[k];
      }
    }
    association_ = association;
    spending_ = spending;
  }

  [[nodiscard]] std::optional<BranchRule> costliest() const {
    const auto most = std::max_element(spent_.begin(), spent_.end(),
                                       [](auto& a, auto& b) { return a.second < b.second; });
    if (most == spent_.end()) {
      return std::nullopt;
    }
    return BranchRule{most->first.first, most->first.second, true};
  }

 private:
  double weight_ = 1.0;
  std::vector<Index> association_;
  std::vector<double> spending_;
  std::map<std::pair<Index, Index>, double> spent_;
};

}  // namespace

size_t FreeSearch::loosest() const {
  const auto is_tighter = [](const Node& a, const Node& b) {
    return a.proof.bound < b.proof.bound;
  };
  return to_size(std::max_element(nodes_.begin(), nodes_.end(), is_tighter) - nodes_.begin());
}

void FreeSearch::note_visit(const Plan& plan) {
  constexpr size_t most_visits = 3;
  // For targets, how close the scaled powers come to them says more than a score of 0.
  Visit visit{plan.solution.value, completed(plan.solution.association, first_choices_),
              plan.shares};
  const auto is_same = [&](const Visit& other) { return other.association == visit.association; };
  if (std::count(polished_.begin(), polished_.end(), visit.association) > 0 ||
      std::any_of(visits_.begin(), visits_.end(), is_same)) {
    return;
  }
  const auto is_worse = [&](const Visit& other) { return other.score < visit.score; };
  const auto place = std::find_if(visits_.begin(), visits_.end(), is_worse);
  visits_.insert(place, std::move(visit));
  visits_.resize(std::min(visits_.size(), most_visits));
}

void FreeSearch::polish(const std::vector<Index>& association, std::vector<double> shares,
                        double tol) {
  if (std::count(polished_.begin(), polished_.end(), association) == 0 && !search_.is_over()) {
    polished_.push_back(association);
    if (choices_) {
      choices_->allow_all();
    }
    search_.polish(association, std::move(shares), tol, false);
  }
}

void FreeSearch::polish_visits(size_t count) {
  std::vector<Visit> visits = std::exchange(visits_, {});
  for (size_t i = 0; i < std::min(count, visits.size()); ++i) {
    const double gap = rounds_.gap(found_.plan, found_.proof);
    polish(visits[i].association, std::move(visits[i].shares),
           std::max(0.5 * tol_, std::min(0.01 * gap, 1e-3)));
  }
}

void FreeSearch::take(size_t node, Round& round, double inner_tol) {
  if (round.proof.bound <= nodes_[node].proof.bound) {
    nodes_[node].proof = std::move(round.proof);
    found_.proof.bound = nodes_[loosest()].proof.bound;
  }
  if (rounds_.gap(round.plan, found_.proof) > tol_) {
    rounds_.rebalance(round.plan, inner_tol);
  }
  note_visit(round.plan);
  search_.offer(std::move(round.plan));
}

void FreeSearch::wander(size_t node, std::vector<double> shares, size_t rounds, double pace) {
  DownlinkSession& session = rounds_.session();
  session.dual_options.association.clear();
  Paces paces(shares.size(), pace);
  Wavering wavering;
  double narrowed_at = -1.0;
  for (size_t turn = 0; turn < rounds; ++turn) {
    const double value = rounds_.has_targets() ? 0.0 : found_.plan.score;
    if (choices_ && value > 1.01 * narrowed_at) {
      choices_->narrow(nodes_[node].rules, narrowed_at = value);
    }
    rounds_.normalise(shares);
    const bool has_budgets = !session.downlink.budget().empty();
    const double gap = has_budgets ? rounds_.gap(found_.plan, nodes_[node].proof) : 0.0;
    const double inner_tol = search_.inner_tol(10.0 * gap, tol_);
    Round round = rounds_.play(shares, inner_tol);
    if (round.is_valid) {
      wavering.note(round.plan.solution.association, round.spending);
      take(node, round, inner_tol);
    }
    search_.record();
    if (!round.is_valid || search_.is_over() ||
        rounds_.gap(found_.plan, nodes_[node].proof) <= tol_) {
      break;
    }
    // For targets the prices start from nothing, beside an objective that has the share 1.
    paces.step(round.demand.usage, rounds_.has_targets() ? 1e-2 : 1e-3, shares);
  }
  nodes_[node].split = wavering.costliest();
}

void FreeSearch::branch(size_t most_branchings) {
  constexpr size_t rounds_a_node = 16;
  for (size_t step = 0; step < most_branchings && !search_.is_over(); ++step) {
    const size_t node = loosest();
    const std::vector<double> shares = nodes_[node].proof.shares;
    if (shares.empty()) {
      return;
    }
    if (std::optional<BranchRule> rule = nodes_[node].split) {
      nodes_.push_back(nodes_[node]);
      nodes_.back().rules.push_back(*rule);
      rule->is_required = false;
      nodes_[node].rules.push_back(*rule);
      wander(nodes_.size() - 1, shares, rounds_a_node, 0.7);
      polish_visits(1);
    }
    if (!search_.is_over()) {
      wander(node, shares, rounds_a_node, 0.7);
      polish_visits(1);
    }
  }
}

Findings FreeSearch::conclude() {
  if (choices_) {
    choices_->allow_all();
  }
  const double bound = found_.proof.bound;
  found_.proof = nodes_.size() > 1 ? std::move(root_) : std::move(nodes_[0].proof);
  found_.proof.bound = bound;
  for (size_t i = 0; nodes_.size() > 1 && i < nodes_.size(); ++i) {
    DualProof& proof = nodes_[i].proof;
    found_.branches.push_back(
        {std::move(nodes_[i].rules), std::move(proof.prices), std::move(proof.dual_power)});
  }
  return std::move(found_);
}

Findings FreeSearch::run(const std::vector<std::vector<Index>>& usual) {
  constexpr size_t root_rounds = 40;
  const Downlink& downlink = rounds_.session().downlink;
  first_choices_ = usual.front();
  nodes_.resize(1);
  // A limit may end the search at any point, and the result must have a bound.
  wander(0, rounds_.first_shares(), 1, 1.0);
  if (search_.is_over() || downlink.budget().empty()) {
    return conclude();
  }
  choices_.emplace(rounds_.session());
  for (const std::vector<Index>& association : usual) {
    polish(association, rounds_.first_shares(), tol_);
  }
  if (!search_.is_over()) {
    wander(0, rounds_.first_shares(), root_rounds, 1.0);
    polish_visits(3);
  }
  root_ = nodes_[0].proof;
  // A few branchings do little for a huge network, which has many users that waver.
  const size_t antennas = std::max<size_t>(DownlinkInternals::links(downlink).antennas(), 1);
  const size_t affordable = std::min<size_t>(800000 / downlink.links().link_count() / antennas, 24);
  branch(rounds_.has_targets() ? 0 : affordable);
  if (found_.plan.score > 0.0) {
    polished_.clear();
    polish(completed(found_.plan.solution.association, first_choices_), found_.plan.shares,
           0.5 * tol_);
    // With its stations' own prices, the best plan may yet prove to be the best of all.
    for (size_t node = 0; node < nodes_.size() && !search_.is_over(); ++node) {
      if (rounds_.gap(found_.plan, nodes_[node].proof) > tol_) {
        wander(node, found_.plan.shares, 1, 1.0);
      }
    }
  }
  if (!search_.is_over()) {
    found_.status = Status::bounded;
  }
  return conclude();
}

}  // namespace fairlink::detail

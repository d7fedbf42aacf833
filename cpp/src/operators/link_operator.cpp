#include "operators/link_operator.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>

#include "kernels/dispatch.hpp"
#include "operators/linearise.hpp"
#include "support/checks.hpp"
#include "support/spread.hpp"

namespace fairlink::detail {
namespace {

/// How far T may grow past its value at a survey before another is needed.
constexpr double reach_factor = 8.0;
/// The same once the steps are small.
constexpr double short_reach = 3.0;
/// Before T is known, links are shortlisted if they give at least this SINR an antenna.
constexpr double first_sinr = 0.01;
/// A link is near if it brings this share of its station's power, in its own direction.
constexpr double near_share_gains = 1.5e-5;
constexpr double near_share_narrow = 4e-4;
/// The spread of power changes at which the near links are chosen again.
constexpr double near_field_drift = 8.0;
/// Shorter rows, or networks that fit the cache, gain nothing from a near field.
constexpr size_t least_far_row = 400;
constexpr size_t least_far_values = 100000;

double near_share(const Topology& topology) {
  return topology.layout == Layout::gains ? near_share_gains : near_share_narrow;
}

}  // namespace

void LinkOperator::configure(const NetworkData& data, const Access& access, Executor& executor,
                             const Settings& settings) {
  data_ = &data;
  topology_ = data.topology.get();
  access_ = &access;
  executor_ = &executor;
  table_ = &kernels::active();
  surveyed_ = false;
  stations_.configure(data, *table_, settings.accuracy);
  shortlist_.configure(data, access, settings.roomy, executor);
  uses_near_field_ = settings.mostly_estimates && topology_->layout != Layout::wide &&
                     topology_->links() >= least_far_row * topology_->stations &&
                     topology_->first_value.back() >= least_far_values;
  if (uses_near_field_) {
    near_field_.configure(*topology_, settings.roomy);
  }
  scratch_.resize(executor.workers());
  for (Scratch& scratch : scratch_) {
    stations_.prepare(scratch);
  }
  block_errors_.resize(topology_->block_count());
  reach_.resize(topology_->users);
  surveyed_power_.resize(topology_->users);
  scan_scale_.resize(padded(topology_->users));
  std::fill(scan_scale_.data() + topology_->users, scan_scale_.data() + scan_scale_.size(), 0.0);
}

void LinkOperator::noise_floor(double* required) const {
  executor_->for_slices(topology_->users, [&](size_t first, size_t count) {
    for (size_t k = first; k < first + count; ++k) {
      required[k] = 1.0 / access_->first_choice(k).snr;
    }
  });
}

void LinkOperator::estimate(const double* power, double* required) {
  power_ = power;
  required_ = required;
  exact_ = false;
  if (!surveyed_ && topology_->layout == Layout::wide) {
    // Each link that a survey tries costs a triangular solve, so it pays to know T beforehand.
    sweep_whole_rows();
    surveyed_ = true;
    survey(true);
  } else if (!surveyed_) {
    survey(false);
  } else if (uses_near_field_) {
    sweep_near_field();
  } else {
    sweep_whole_rows();
  }
}

bool LinkOperator::is_doubtful() {
  return !access_->fixed() && ratios(required_, reach_.data()).most > 1.0;
}

bool LinkOperator::make_exact() {
  if (exact_) {
    return false;
  }
  bool changed = !used_whole_rows_;
  if (!used_whole_rows_) {
    // The estimate tells whether a survey is due, and then one pass over the rows serves both.
    if (shortlist_holds() && near_field_holds()) {
      sweep_whole_rows();
    } else {
      survey(false);
    }
  }
  if (!shortlist_holds()) {
    // This keeps each user's best link so far, so T can only fall, and stays within reach.
    survey(true);
    changed = true;
  }
  exact_ = true;
  return changed;
}

// Shrinks the shortlist as a survey at these powers with a shorter reach would, without the survey.
void LinkOperator::expect_small_steps() {
  if (access_->fixed() || pruned_ || cancellation_resolved_) {
    return;
  }
  pruned_ = true;
  const double shrinkage = std::min(1.0, ratios(power_, surveyed_power_.data()).least);
  executor_->for_slices(topology_->users, [&](size_t first, size_t count) {
    for (size_t k = first; k < first + count; ++k) {
      reach_[k] = std::min(shrinkage * reach_[k], short_reach * required_[k]);
      scan_scale_[k] = reach_[k] + power_[k];
      surveyed_power_[k] = power_[k];
    }
  });
  executor_->run(topology_->block_count(), 8 * shortlist_.size(), [&](size_t block, size_t) {
    Candidates& candidates = shortlist_.block(block);
    candidates.filter([&](size_t i) {
      return candidates.quality()[i] * scan_scale_[candidates.user(i)] >=
             stations_.scan_threshold(candidates.station(i));
    });
  });
}

kernels::Spread LinkOperator::ratios(const double* a, const double* b) {
  return spread_of_ratios(a, b, topology_->users, table_->users, *executor_, spread_parts_);
}

bool LinkOperator::shortlist_holds() {
  return access_->fixed() || ratios(required_, reach_.data()).most <=
                                 std::min(1.0, ratios(power_, surveyed_power_.data()).least);
}

bool LinkOperator::near_field_holds() {
  const kernels::Spread drift = ratios(power_, surveyed_power_.data());
  return drift.most <= near_field_drift * drift.least;
}

void LinkOperator::sweep_near_field() {
  // The far field is many users, so it follows their mean change.
  const double scale =
      ratios(power_, frozen_power_.data()).sum / static_cast<double>(topology_->users);
  if (!std::isfinite(scale)) {
    survey(false);
    return;
  }
  executor_->run(topology_->block_count(), 4 * near_field_.size(),
                 [&](size_t block, size_t worker) {
                   const size_t first = topology_->blocks[block];
                   const size_t end = topology_->blocks[block + 1];
                   Scratch& scratch = scratch_[worker];
                   near_field_.add_frozen(
                       first, end, scale,
                       stations_.accumulate(near_field_.rows(first), first, end, power_, scratch));
                   block_errors_[block] = stations_.factor(first, end, power_, scratch);
                   stations_.quality(shortlist_.block(block).picks(),
                                     shortlist_.block(block).quality(), scratch);
                 });
  used_whole_rows_ = false;
  finish_sweep();
}

void LinkOperator::sweep_whole_rows() {
  // Turning back at each end starts a sweep on the rows that are still in the cache.
  backwards_ = !backwards_;
  executor_->run(topology_->block_count(), topology_->work(), [&](size_t task, size_t worker) {
    const size_t block = backwards_ ? topology_->block_count() - 1 - task : task;
    const size_t first = topology_->blocks[block];
    const size_t end = topology_->blocks[block + 1];
    Scratch& scratch = scratch_[worker];
    stations_.accumulate(&data_->rows[first], first, end, power_, scratch);
    block_errors_[block] = stations_.factor(first, end, power_, scratch);
    stations_.quality(shortlist_.block(block).picks(), shortlist_.block(block).quality(), scratch);
    freeze_far_field(block);
  });
  if (uses_near_field_) {
    frozen_power_.assign(power_, power_ + topology_->users);
  }
  used_whole_rows_ = true;
  finish_sweep();
}

void LinkOperator::freeze_far_field(size_t block) {
  if (uses_near_field_) {
    const size_t first = topology_->blocks[block];
    near_field_.freeze(first, topology_->blocks[block + 1], power_, stations_.covariance(first),
                       topology_->kernels_in(*table_));
  }
}

void LinkOperator::set_reach() {
  const double first_reach = 1.0 / (first_sinr * static_cast<double>(topology_->most_antennas));
  const double nearness = uses_near_field_ ? 1.0 / near_share(*topology_) : 0.0;
  executor_->for_slices(topology_->users, [&](size_t first, size_t count) {
    for (size_t k = first; k < first + count; ++k) {
      reach_[k] = surveyed_ ? reach_factor * required_[k]
                            : std::max(reach_factor / access_->first_choice(k).snr,
                                       power_[k] * first_reach);
      const bool may_choose = !access_->fixed() && reach_[k] < infinity;
      scan_scale_[k] = std::max(may_choose ? reach_[k] + power_[k] : 0.0, nearness * power_[k]);
      surveyed_power_[k] = power_[k];
    }
  });
}

void LinkOperator::survey(bool factors_are_current) {
  if (access_->fixed() && !uses_near_field_) {
    surveyed_ = true;
    if (!factors_are_current) {
      sweep_whole_rows();
    }
    return;
  }
  set_reach();
  pruned_ = false;
  executor_->run(topology_->block_count(), topology_->work(), [&](size_t block, size_t worker) {
    survey_block(block, factors_are_current, scratch_[worker]);
  });
  if (uses_near_field_) {
    frozen_power_.assign(power_, power_ + topology_->users);
    uses_near_field_ = 2 * near_field_.size() < topology_->first_value.back();
  }
  surveyed_ = true;
  used_whole_rows_ = true;
  finish_sweep();
}

void LinkOperator::survey_block(size_t block, bool factors_are_current, Scratch& scratch) {
  // Few enough stations at a time that the scan finds their rows still in the cache.
  constexpr size_t cached_values = 32768;
  const size_t row_values = std::max<size_t>(1, topology_->longest_row * topology_->planes());
  const size_t fitting = std::max<size_t>(1, cached_values / row_values);
  const size_t group = fitting > tile ? fitting / tile * tile : fitting;
  const size_t block_end = topology_->blocks[block + 1];
  Candidates& candidates = shortlist_.block(block);
  candidates.keep_first_choices();
  if (uses_near_field_) {
    near_field_.clear(block);
  }
  double worst = factors_are_current ? block_errors_[block] : 0.0;
  for (size_t first = topology_->blocks[block]; first < block_end; first += group) {
    const size_t end = std::min(first + group, block_end);
    if (!factors_are_current) {
      stations_.accumulate(&data_->rows[first], first, end, power_, scratch);
      worst = std::max(worst, stations_.factor(first, end, power_, scratch));
    }
    for (size_t n = first; n < end; ++n) {
      collect(block, n, scratch);
    }
  }
  block_errors_[block] = worst;
  stations_.quality(candidates.first_choice_picks(), candidates.quality(), scratch);
  if (uses_near_field_) {
    near_field_.finish(block);
  }
  freeze_far_field(block);
}

void LinkOperator::collect(size_t block, size_t n, Scratch& scratch) {
  const size_t found = stations_.scan(n, scan_scale_.data(), scratch);
  const RowReader row = data_->reader(n);
  if (uses_near_field_) {
    near_field_.add(block, n, row, scratch.slots.data(), found);
  }
  if (access_->fixed()) {
    return;
  }
  Candidates& candidates = shortlist_.block(block);
  candidates.make_room(found);
  const double threshold = stations_.scan_threshold(n);
  for (size_t i = 0; i < found; ++i) {
    const size_t slot = to_size(scratch.slots[i]);
    const size_t k = row.user(slot);
    const bool in_reach =
        !uses_near_field_ || scratch.quality[i] * (reach_[k] + power_[k]) >= threshold;
    if (in_reach && access_->first_choice(k).station != to_index(n) && access_->permits(n, k)) {
      candidates.add(n, slot, k, row.link(slot), scratch.quality[i]);
    }
  }
}

void LinkOperator::finish_sweep() {
  has_winners_ = cancellation_resolved_ = false;
  shortlist_.rank(*executor_);
  const double own = topology_->model == Model::coupling ? 0.0 : 1.0;
  const double own_share = executor_->fold_slices(
      topology_->users, share_parts_,
      [&](size_t first, size_t count) {
        return table_->users.required(shortlist_.best_quality() + first, power_ + first, own, count,
                                      required_ + first);
      },
      [](double& most, double part) { most = std::max(most, part); });
  // Subtracting the user's own signal multiplies the error by 1 + SINR = 1 / (1 - own share).
  const double worst = *std::max_element(block_errors_.begin(), block_errors_.end());
  if (own == 0.0 || worst <= stations_.accuracy() * (1.0 - own_share)) {
    rounding_error_ = worst / (1.0 - own_share);
  } else {
    resolve_cancellation(worst);
  }
}

void LinkOperator::resolve_cancellation(double worst_error) {
  cancellation_resolved_ = true;
  std::atomic<double> rounding_error{0.0};
  executor_->run(topology_->block_count(), topology_->work(), [&](size_t block, size_t /*worker*/) {
    const double error = resolve_block(block, worst_error);
    double so_far = rounding_error;
    while (error > so_far && !rounding_error.compare_exchange_weak(so_far, error)) {
    }
  });
  rounding_error_ = rounding_error;
  shortlist_.rank(*executor_);
  executor_->for_slices(topology_->users, [&](size_t first, size_t count) {
    table_->users.required(shortlist_.best_quality() + first, power_ + first, 0.0, count,
                           required_ + first);
  });
}

/// Turns each candidate's quality into 1 / T_k^n, or into 0 if it is sure to lose.
double LinkOperator::resolve_block(size_t block, double worst_error) {
  Candidates& candidates = shortlist_.block(block);
  const double contender = 1.0 - (4.0 * worst_error);
  double rounding_error = 0.0;
  for (size_t i = 0; i < candidates.size(); ++i) {
    const size_t k = candidates.user(i);
    const size_t n = candidates.station(i);
    double& quality = candidates.quality()[i];
    if (quality < contender * shortlist_.best_quality()[k]) {
      quality = 0.0;
      continue;
    }
    const double others = 1.0 - (power_[k] * quality);
    double error = stations_.error(n, others);
    // Below an SINR of 1, the careful route would gain less than a factor of 2.
    if (others >= 0.5 || error <= stations_.accuracy()) {
      quality /= others;
    } else {
      const Stations::Required careful = stations_.careful_required(n, candidates.slot(i), power_);
      quality = 1.0 / careful.power;
      error = careful.error;
    }
    rounding_error = std::max(rounding_error, power_[k] > 0.0 ? error : 0.0);
  }
  return rounding_error;
}

void LinkOperator::find_winners() {
  if (!has_winners_) {
    shortlist_.winners(winners_);
    has_winners_ = true;
  }
}

void LinkOperator::associate(Index* association) {
  find_winners();
  executor_->for_slices(topology_->users, [&](size_t first, size_t count) {
    for (size_t k = first; k < first + count; ++k) {
      association[k] = winners_[topology_->own_user(k)].station;
    }
  });
}

size_t LinkOperator::receiver_size() const {
  return topology_->model == Model::channels ? topology_->most_antennas : 0;
}

void LinkOperator::receiver_of(size_t user, Complex* out) const {
  stations_.receiver(to_size(winners_[user].station), to_size(winners_[user].slot), power_,
                     power_[user] / required_[user], out);
}

void LinkOperator::receivers(Complex* out) {
  find_winners();
  const size_t size = topology_->most_antennas;
  const size_t users = topology_->users;
  const size_t batch = std::max<size_t>(1, 16384 / (size * size));
  executor_->run((users + batch - 1) / batch, 8 * users * size * size, [&](size_t task, size_t) {
    for (size_t k = task * batch; k < std::min(users, (task + 1) * batch); ++k) {
      if (power_[k] > 0.0 && winners_[k].station >= 0) {
        receiver_of(k, out + (topology_->given_user(k) * size));
      }
    }
  });
}

Linearisation LinkOperator::linearise(double negligible) {
  find_winners();
  return detail::linearise(
      {*data_, winners_.data(), power_, required_, negligible},
      [this](size_t user, Complex* out) { receiver_of(user, out); }, *executor_);
}

}  // namespace fairlink::detail

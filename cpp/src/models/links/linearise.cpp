#include "models/links/linearise.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <vector>

#include "models/links/array_algebra.hpp"

namespace fairlink::detail {
namespace {

/// How many of its loudest links a station lists for each user that it serves; the rest share a
/// lump. A lump is exact for gains. For channels it ignores the receivers, so it is used sparingly.
size_t listed_links(const Topology& topology, size_t served) {
  constexpr size_t small_network = 400;
  if (topology.users <= small_network || served < 2) {
    return topology.users;
  }
  const size_t crowd = 24 + (2 * topology.most_antennas);
  return topology.layout == Layout::gains || served > crowd ? crowd : 16 * crowd;
}

/// The share below which a huge dense network's entries are thinned out, so that they take far less
/// memory than its links; 0 for any other network.
double least_exact_share(const Topology& topology) {
  constexpr size_t most_exact_links = size_t{1} << 24U;
  const bool is_huge = !topology.sparse && topology.links() > most_exact_links;
  return is_huge ? std::min(128.0 / static_cast<double>(topology.users), 0.01) : 0.0;
}

/// Writes one row's entries. Of those below `least`, a run that adds up to it stands as one, from
/// its last source: each source is then chosen in proportion to its share, and the sum is kept.
class ThinnedRow {
 public:
  ThinnedRow(std::vector<Linearisation::Entry>& entries, Index row, double least)
      : entries_(entries), run_{row, 0, 0.0}, least_(least) {}

  void add(size_t source, double share) {
    if (share >= least_) {
      entries_.push_back({run_.row, to_index(source), share});
      return;
    }
    run_.source = to_index(source);
    run_.share += share;
    if (run_.share >= least_) {
      finish();
    }
  }

  void finish() {
    if (run_.share > 0.0) {
      entries_.push_back(run_);
    }
    run_.share = 0.0;
  }

 private:
  std::vector<Linearisation::Entry>& entries_;
  Linearisation::Entry run_;
  double least_;
};

/// Writes the rows of one station's users.
class StationRows {
 public:
  StationRows(const FrozenLinks& links, size_t n, std::vector<Linearisation::Entry>& entries)
      : links_(links),
        row_(links.data.reader(n)),
        scale_(links.data.noise[n] > 1e150 ? 0x1p-64 : 1.0),
        noise_(scale_ * links.data.noise[n]),
        entries_(entries) {
    const Topology& topology = *links.data.topology;
    const bool may_be_quiet = topology.layout == Layout::gains && !topology.kind->has_signal;
    listed_.reserve(row_.count());
    for (size_t slot = 0; slot < row_.count(); ++slot) {
      const double received = row_.strength(slot, sent(slot));
      if (may_be_quiet && received <= links.negligible * noise_ &&
          links.serving[row_.user(slot)].station != to_index(n)) {
        quiet_ += received;
      } else if (received > 0.0) {
        listed_.push_back({slot, received});
      }
    }
  }

  /// Moves all but the `kept` loudest links into a lump with this row number.
  void lump(size_t kept, Index lump_row, Index any_user) {
    if (listed_.size() <= kept) {
      // Nobody refers to the row, but it must still be a mean of something.
      entries_.push_back({lump_row, any_user, 1.0});
      return;
    }
    lump_row_ = lump_row;
    const auto rest = listed_.begin() + static_cast<std::ptrdiff_t>(kept);
    std::nth_element(listed_.begin(), rest, listed_.end(),
                     [](const Heard& a, const Heard& b) { return a.power > b.power; });
    lumped_ = std::accumulate(rest, listed_.end(), 0.0,
                              [](double sum, const Heard& link) { return sum + link.power; });
    ThinnedRow thinned(entries_, lump_row, least_exact_share(*links_.data.topology));
    for (auto link = rest; link != listed_.end(); ++link) {
      thinned.add(row_.user(link->slot), link->power / lumped_);
    }
    thinned.finish();
    listed_.erase(rest, listed_.end());
  }

  /// Returns the user's noise share.
  double add_user(size_t k, const Complex* receiver) {
    const bool has_signal = links_.data.topology->kind->has_signal;
    const size_t own = has_signal ? row_.count() : to_size(links_.serving[k].slot);
    const auto heard = [&](size_t slot, double power) {
      return receiver != nullptr ? response(row_, receiver, slot, power)
                                 : row_.strength(slot, power);
    };
    const double required = scale_ * links_.required[k];
    const double disturbance = has_signal ? required * links_.data.signal[k] : heard(own, required);
    double noise_share = (noise_ + quiet_) / disturbance;
    const double least = links_.negligible * noise_share;
    double rest = 1.0 - noise_share;
    const bool is_long = listed_.size() > 1000;
    ThinnedRow thinned(entries_, to_index(k),
                       is_long ? least_exact_share(*links_.data.topology) * rest : 0.0);
    for (const auto [slot, received] : listed_) {
      if (slot == own) {
        continue;
      }
      const double share = (receiver != nullptr ? heard(slot, sent(slot)) : received) / disturbance;
      rest -= share;
      if (share > least) {
        thinned.add(row_.user(slot), share);
      } else {
        noise_share += share;
      }
    }
    thinned.finish();
    // If the user's own link is in the lump, the solver's diagonal takes it out again.
    const double lumped = receiver != nullptr ? rest : lumped_ / disturbance;
    if (lump_row_ >= 0 && lumped > 0.0) {
      entries_.push_back({to_index(k), lump_row_, lumped});
    }
    return noise_share;
  }

 private:
  struct Heard {
    size_t slot;
    double power;
  };

  [[nodiscard]] double sent(size_t slot) const { return scale_ * links_.power[row_.user(slot)]; }

  const FrozenLinks& links_;
  RowReader row_;
  /// Of all powers here: what the antennas receive together may overflow where each one's does not.
  double scale_;
  double noise_;
  std::vector<Linearisation::Entry>& entries_;
  std::vector<Heard> listed_;
  Index lump_row_ = -1;
  double lumped_ = 0.0;
  double quiet_ = 0.0;
};

}  // namespace

Linearisation linearise(const FrozenLinks& links, ReceiverOf receiver_of, Executor& executor) {
  const Topology& topology = *links.data.topology;
  std::vector<std::vector<Index>> served(topology.stations);
  for (size_t k = 0; k < topology.users; ++k) {
    if (links.power[k] > 0.0 && links.serving[k].station >= 0) {
      served[to_size(links.serving[k].station)].push_back(to_index(k));
    }
  }
  Linearisation result;
  result.noise_share.assign(topology.users, 1.0);
  std::vector<Index> lump_rows(topology.stations, -1);
  for (size_t n = 0; n < topology.stations; ++n) {
    if (topology.row_length(n) > 2 * listed_links(topology, served[n].size())) {
      lump_rows[n] = to_index(topology.users + result.lumps++);
    }
  }

  std::vector<std::vector<Linearisation::Entry>> parts(topology.block_count());
  executor.run(parts.size(), 4 * topology.work(), [&](size_t block, size_t /*worker*/) {
    std::array<Complex, kernels::most_antennas> receiver;
    const bool has_receivers = topology.kind->has_amplitudes;
    for (size_t n = topology.blocks[block]; n < topology.blocks[block + 1]; ++n) {
      if (served[n].empty()) {
        continue;
      }
      StationRows rows(links, n, parts[block]);
      if (lump_rows[n] >= 0) {
        rows.lump(listed_links(topology, served[n].size()), lump_rows[n], served[n].front());
      }
      for (const Index user : served[n]) {
        if (has_receivers) {
          receiver_of(to_size(user), receiver.data());
        }
        result.noise_share[to_size(user)] =
            rows.add_user(to_size(user), has_receivers ? receiver.data() : nullptr);
      }
    }
  });
  result.entries.reserve(
      std::accumulate(parts.begin(), parts.end(), size_t{0},
                      [](size_t sum, const auto& part) { return sum + part.size(); }));
  for (auto& part : parts) {
    result.entries.insert(result.entries.end(), part.begin(), part.end());
    std::vector<Linearisation::Entry>().swap(part);
  }
  return result;
}

}  // namespace fairlink::detail

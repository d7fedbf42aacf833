#include "operators/linearise.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <vector>

#include "operators/array_algebra.hpp"

namespace fairlink::detail {
namespace {

/// How many of its loudest links a station lists for each user that it serves; the rest share a
/// pool. A pool is exact for gains. For channels it ignores the receivers, so it is used sparingly.
size_t listed_links(const Topology& topology, size_t served) {
  constexpr size_t small_network = 400;
  if (topology.users <= small_network || served < 2) {
    return topology.users;
  }
  const size_t crowd = 24 + (2 * topology.most_antennas);
  return topology.model == Model::gains || served > crowd ? crowd : 16 * crowd;
}

/// Writes the rows of one station's users.
class StationRows {
 public:
  StationRows(const FrozenLinks& links, size_t n, std::vector<Linearisation::Entry>& entries)
      : links_(links),
        row_(links.data.reader(n)),
        noise_(links.data.topology->noise[n]),
        entries_(entries) {
    for (size_t slot = 0; slot < row_.count(); ++slot) {
      const bool is_quiet = links.data.topology->model == Model::gains &&
                            received(slot) <= links.negligible * noise_ &&
                            links.serving[row_.user(slot)].station != to_index(n);
      if (is_quiet) {
        quiet_ += received(slot);
      } else if (received(slot) > 0.0) {
        listed_.push_back(slot);
      }
    }
  }

  /// Moves all but the `kept` loudest links into a pool with this row number.
  void pool(size_t kept, Index pool_row) {
    pool_row_ = pool_row;
    const auto rest =
        listed_.begin() + static_cast<std::ptrdiff_t>(std::min(kept, listed_.size() - 1));
    std::nth_element(listed_.begin(), rest, listed_.end(),
                     [&](size_t a, size_t b) { return received(a) > received(b); });
    pooled_ = std::accumulate(rest, listed_.end(), 0.0,
                              [&](double sum, size_t slot) { return sum + received(slot); });
    for (auto slot = rest; slot != listed_.end(); ++slot) {
      entries_.push_back({pool_row, to_index(row_.user(*slot)), received(*slot) / pooled_});
    }
    listed_.erase(rest, listed_.end());
  }

  /// Returns the user's noise share.
  double add_user(size_t k, const Complex* receiver) {
    const bool coupling = links_.data.topology->model == Model::coupling;
    const size_t own = coupling ? row_.count() : to_size(links_.serving[k].slot);
    const auto gain = [&](size_t slot) {
      return receiver != nullptr ? response(row_, receiver, slot) : row_.strength(slot);
    };
    const double disturbance = links_.required[k] * (coupling ? links_.data.signal[k] : gain(own));
    double noise_share = (noise_ + quiet_) / disturbance;
    const double least = links_.negligible * noise_share;
    double rest = 1.0 - noise_share;
    for (const size_t slot : listed_) {
      if (slot == own) {
        continue;
      }
      const double share = gain(slot) * links_.power[row_.user(slot)] / disturbance;
      rest -= share;
      if (share > least) {
        entries_.push_back({to_index(k), to_index(row_.user(slot)), share});
      } else {
        noise_share += share;
      }
    }
    // If the user's own link is in the pool, the solver's diagonal takes it out again.
    const double pooled = receiver != nullptr ? rest : pooled_ / disturbance;
    if (pool_row_ >= 0 && pooled > 0.0) {
      entries_.push_back({to_index(k), pool_row_, pooled});
    }
    return noise_share;
  }

 private:
  [[nodiscard]] double received(size_t slot) const {
    return row_.strength(slot) * links_.power[row_.user(slot)];
  }

  const FrozenLinks& links_;
  RowReader row_;
  double noise_;
  std::vector<Linearisation::Entry>& entries_;
  std::vector<size_t> listed_;
  Index pool_row_ = -1;
  double pooled_ = 0.0;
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
  std::vector<Index> pool_rows(topology.stations, -1);
  for (size_t n = 0; n < topology.stations; ++n) {
    if (topology.row_length(n) > 2 * listed_links(topology, served[n].size())) {
      pool_rows[n] = to_index(topology.users + result.pools++);
    }
  }

  std::vector<std::vector<Linearisation::Entry>> parts(topology.block_count());
  executor.run(parts.size(), 4 * topology.work(), [&](size_t block, size_t /*worker*/) {
    std::array<Complex, kernels::most_antennas> receiver;
    const bool has_receivers = topology.model == Model::channels;
    for (size_t n = topology.blocks[block]; n < topology.blocks[block + 1]; ++n) {
      if (served[n].empty()) {
        continue;
      }
      StationRows rows(links, n, parts[block]);
      if (pool_rows[n] >= 0) {
        rows.pool(listed_links(topology, served[n].size()), pool_rows[n]);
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

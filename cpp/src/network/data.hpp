#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "fairlink/network.hpp"
#include "kernels/table.hpp"
#include "support/buffer.hpp"

namespace fairlink {
namespace detail {

using kernels::padded;
using kernels::Row;
using kernels::tile;
using std::size_t;

constexpr size_t to_size(std::int64_t index) { return static_cast<size_t>(index); }
constexpr Index to_index(size_t position) { return static_cast<Index>(position); }

/// See kernels::Row.
enum class Layout : std::uint8_t { gains, narrow, wide };

/// Finds a link's values in a row of any layout.
class RowReader {
 public:
  RowReader(const Row& row, Layout layout)
      : row_(row),
        layout_(layout),
        step_(layout == Layout::wide ? 1 : 2 * tile),
        imaginary_(layout == Layout::wide ? padded(row.antennas) : tile) {}

  [[nodiscard]] size_t count() const { return row_.count; }
  [[nodiscard]] size_t antennas() const { return row_.antennas; }
  [[nodiscard]] size_t user(size_t slot) const {
    return row_.users != nullptr ? to_size(row_.users[slot]) : slot;
  }

  /// The first of a link's values. In the narrow layout the others follow a tile apart.
  [[nodiscard]] const double* link(size_t slot) const {
    if (layout_ == Layout::gains) {
      return row_.values + slot;
    }
    if (layout_ == Layout::wide) {
      return row_.values + (2 * imaginary_ * slot);
    }
    return row_.values + (slot / tile * tile * 2 * antennas()) + (slot % tile);
  }

  [[nodiscard]] Complex amplitude(const double* link, size_t antenna) const {
    return {link[antenna * step_], link[(antenna * step_) + imaginary_]};
  }

  /// The gain, or the channel's squared norm.
  [[nodiscard]] double strength(size_t slot) const {
    const double* values = link(slot);
    double total = layout_ == Layout::gains ? *values : 0.0;
    for (size_t antenna = 0; antenna < antennas(); ++antenna) {
      total += std::norm(amplitude(values, antenna));
    }
    return total;
  }

 private:
  Row row_;
  Layout layout_;
  size_t step_;
  size_t imaginary_;
};

/// One link of a user. Without one, `snr` is 0 and the station is -1.
struct Choice {
  double snr;  ///< Strength over noise: 1 / T(0).
  Index station;
  Index slot;

  [[nodiscard]] bool beats(const Choice& other) const {
    return snr > other.snr || (snr == other.snr && station < other.station);
  }
};

constexpr Choice no_choice{0.0, -1, 0};

/// Everything about a network but its values, which a Solver replaces each slot.
struct Topology {
  Model model = Model::gains;
  Layout layout = Layout::gains;
  size_t stations = 0;
  size_t users = 0;
  bool sparse = false;
  /// As given. Narrow rows are all padded with silent antennas to the largest count.
  std::vector<Index> antennas;
  size_t most_antennas = 1;
  std::vector<double> noise;

  /// Running totals over stations, N + 1 each: links; slots, which are links padded to tiles;
  /// doubles as given; doubles as stored; and doubles of state.
  std::vector<size_t> first_link, first_slot, first_input, first_value, first_state;
  /// A sparse network numbers its users in the order in which its rows meet them, so that a pass
  /// over the rows stays in the cache. Rows, choices and operators use these own numbers; options
  /// and results use the given ones. Both are empty where the two agree.
  Buffer<Index> given_users;
  Buffer<Index> own_users;
  /// The user in each slot of a sparse network. Along a row, the given numbers rise.
  Buffer<Index> slot_users;
  /// For each link in row order, its place in the input. Empty where the two orders agree.
  Buffer<size_t> input_order;
  /// Ranges of stations that make one task each; block b is [blocks[b], blocks[b + 1]).
  std::vector<size_t> blocks;
  size_t longest_row = 0;

  [[nodiscard]] size_t links() const { return first_link.back(); }
  [[nodiscard]] size_t row_length(size_t n) const { return first_link[n + 1] - first_link[n]; }
  [[nodiscard]] size_t block_count() const { return blocks.size() - 1; }
  [[nodiscard]] size_t given_user(size_t own) const {
    return given_users.empty() ? own : to_size(given_users[own]);
  }
  [[nodiscard]] size_t own_user(size_t given) const {
    return own_users.empty() ? given : to_size(own_users[given]);
  }
  [[nodiscard]] std::optional<size_t> slot_of(size_t n, size_t own) const {
    if (!sparse) {
      return own;
    }
    const Index* row = slot_users.data() + first_slot[n];
    const Index* end = row + row_length(n);
    const Index* found = std::partition_point(
        row, end, [&](Index other) { return given_user(to_size(other)) < given_user(own); });
    if (found == end || to_size(*found) != own) {
      return std::nullopt;
    }
    return to_size(found - row);
  }
  [[nodiscard]] size_t input_position(size_t link) const {
    return input_order.empty() ? link : input_order[link];
  }
  /// As kernels::Row counts them.
  [[nodiscard]] size_t row_antennas(size_t n) const {
    if (layout == Layout::gains) {
      return 0;
    }
    return layout == Layout::narrow ? most_antennas : to_size(antennas[n]);
  }
  /// Doubles in one link of a gains or narrow row.
  [[nodiscard]] size_t planes() const { return layout == Layout::gains ? 1 : 2 * most_antennas; }
  /// Roughly the doubles that one evaluation of T works through.
  [[nodiscard]] size_t work() const {
    const size_t reuse = layout == Layout::wide ? most_antennas / 8 : 1;
    return ((first_value.back() + first_state.back()) * reuse) + users;
  }
  [[nodiscard]] const kernels::StationKernels& kernels_in(const kernels::Table& table) const {
    if (layout == Layout::narrow) {
      return table.narrow[most_antennas - 1];
    }
    return layout == Layout::gains ? table.gains : table.wide;
  }
};

struct NetworkData {
  std::shared_ptr<const Topology> topology;
  Buffer<double> values;
  Buffer<Row> rows;
  /// For coupling, where row k is user k's interference.
  std::vector<double> signal;
  /// Each user's link with the best SNR.
  Buffer<Choice> strongest;

  [[nodiscard]] RowReader reader(size_t station) const { return {rows[station], topology->layout}; }
};

}  // namespace detail

struct NetworkAccess {
  static const std::shared_ptr<const detail::NetworkData>& data(const Network& network) {
    return network.data_;
  }
};

}  // namespace fairlink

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

  [[nodiscard]] std::optional<size_t> slot_of(size_t user) const {
    if (row_.users == nullptr) {
      return user;
    }
    const Index* end = row_.users + row_.count;
    const Index* found = std::lower_bound(row_.users, end, to_index(user));
    if (found == end || to_size(*found) != user) {
      return std::nullopt;
    }
    return to_size(found - row_.users);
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
  /// The user in each slot of a sparse network.
  Buffer<Index> slot_users;
  /// For each link in row order, its place in the input. Empty where the two orders agree.
  Buffer<size_t> input_order;
  /// Ranges of stations that make one task each; block b is [blocks[b], blocks[b + 1]).
  std::vector<size_t> blocks;
  size_t longest_row = 0;

  [[nodiscard]] size_t links() const { return first_link.back(); }
  [[nodiscard]] size_t row_length(size_t n) const { return first_link[n + 1] - first_link[n]; }
  [[nodiscard]] size_t block_count() const { return blocks.size() - 1; }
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

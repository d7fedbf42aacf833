#pragma once

#include <vector>

#include "network/data.hpp"

namespace fairlink::detail {

/// A sparse stand-in for long rows: a copy of each station's loudest links, and the covariance of
/// all the others, frozen at the powers of the last full pass. For gains and narrow rows.
class NearField {
 public:
  /// `roomy` reserves space for every link.
  void configure(const Topology& topology, bool roomy);

  /// To refill a block: clear it, add each of its stations in order, and finish it.
  void clear(size_t block);
  void add(size_t block, size_t n, const RowReader& row, const Index* slots, size_t count);
  void finish(size_t block);

  [[nodiscard]] const Row* rows(size_t first) const { return &rows_[first]; }
  /// Doubles in all copied links.
  [[nodiscard]] size_t size() const;

  /// Keeps what the whole rows' covariances have beyond those of the copied links.
  void freeze(size_t first, size_t end, const double* power, const double* covariances,
              const kernels::StationKernels& kernels);
  void add_frozen(size_t first, size_t end, double scale, double* covariances) const;

 private:
  struct Block {
    Buffer<double> values;
    Buffer<Index> users;
    size_t slots = 0;
  };

  const Topology* topology_ = nullptr;
  std::vector<Block> blocks_;
  Buffer<Row> rows_;
  Buffer<double> frozen_;
};

}  // namespace fairlink::detail

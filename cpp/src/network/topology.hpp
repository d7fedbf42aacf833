#pragma once

#include <memory>

#include "network/data.hpp"

// Checks which links exist and plans where they go. `antennas` is empty for gains and coupling.
namespace fairlink::detail {

std::shared_ptr<const Topology> dense_topology(Model model, Shape shape, Span<Index> antennas,
                                               Span<double> noise);

std::shared_ptr<const Topology> sparse_topology(Model model, Shape shape, SparseRows rows,
                                                Span<double> noise, int threads);

std::shared_ptr<const Topology> link_topology(Shape shape, Index antennas, Span<Index> stations,
                                              Span<Index> users, Span<double> noise, int threads);

}  // namespace fairlink::detail

#include "fairlink/network.hpp"

#include <utility>

#include "network/data.hpp"
#include "network/filler.hpp"
#include "network/topology.hpp"
#include "support/checks.hpp"

namespace fairlink {
namespace {

using detail::size_t;

std::shared_ptr<const detail::NetworkData> filled(
    const std::shared_ptr<const detail::Topology>& topology, detail::Input input, int threads) {
  auto data = std::make_shared<detail::NetworkData>();
  detail::Filler().fill(topology, input, threads, *data);
  return data;
}

/// Before any offsets are planned, so that a wrong shape cannot ask for vast memory.
void require_dense_size(const char* name, size_t size, Shape shape) {
  if (shape.users != 0 && size / shape.users < shape.stations) {
    detail::reject(name, " has ", size, " values; too few for ", shape.stations, " x ", shape.users,
                   " links");
  }
}

/// visit(position in the input, station, its reader, slot) for every link.
template <class Visit>
void for_each_link(const detail::NetworkData& data, const Visit& visit) {
  const detail::Topology& topology = *data.topology;
  for (size_t n = 0; n < topology.stations; ++n) {
    const detail::RowReader row = data.reader(n);
    for (size_t slot = 0; slot < row.count(); ++slot) {
      visit(topology.input_position(topology.first_link[n] + slot), n, row, slot);
    }
  }
}

}  // namespace

Network::Network(std::shared_ptr<const detail::NetworkData> data, Span<double> budget)
    : data_(std::move(data)) {
  auto budgets = std::make_shared<std::vector<double>>();
  detail::broadcast("budget", budget, data_->topology->users, "user", detail::Sign::positive,
                    *budgets);
  budget_ = std::move(budgets);
}

Network Network::from_gains(Shape shape, Span<double> gains, Span<double> noise,
                            Span<double> budget, int threads) {
  require_dense_size("gains", gains.size(), shape);
  const auto topology = detail::dense_topology(Model::gains, shape, {}, noise);
  return {filled(topology, {gains, {}}, threads), budget};
}

Network Network::from_gains(Shape shape, SparseRows rows, Span<double> gains, Span<double> noise,
                            Span<double> budget, int threads) {
  const auto topology = detail::sparse_topology(Model::gains, shape, rows, noise, threads);
  return {filled(topology, {gains, {}}, threads), budget};
}

Network Network::from_channels(Shape shape, Span<Index> antennas, Span<Complex> channels,
                               Span<double> noise, Span<double> budget, int threads) {
  require_dense_size("channels", channels.size(), shape);
  const auto topology = detail::dense_topology(Model::channels, shape, antennas, noise);
  return {filled(topology, {detail::as_pairs(channels), {}}, threads), budget};
}

Network Network::from_links(Shape shape, Index antennas, Span<Index> stations, Span<Index> users,
                            Span<Complex> channels, Span<double> noise, Span<double> budget,
                            int threads) {
  const auto topology = detail::link_topology(shape, antennas, stations, users, noise, threads);
  return {filled(topology, {detail::as_pairs(channels), {}}, threads), budget};
}

Network Network::from_coupling(Span<double> signal, Span<double> interference, Span<double> noise,
                               Span<double> budget, int threads) {
  const Shape shape{signal.size(), signal.size()};
  require_dense_size("interference", interference.size(), shape);
  const auto topology = detail::dense_topology(Model::coupling, shape, {}, noise);
  return {filled(topology, {interference, signal}, threads), budget};
}

Network Network::from_coupling(Span<double> signal, SparseRows rows, Span<double> interference,
                               Span<double> noise, Span<double> budget, int threads) {
  const Shape shape{signal.size(), signal.size()};
  const auto topology = detail::sparse_topology(Model::coupling, shape, rows, noise, threads);
  return {filled(topology, {interference, signal}, threads), budget};
}

Network Network::with_budget(Span<double> budget) const { return {data_, budget}; }

Model Network::model() const { return data_->topology->model; }
Shape Network::shape() const { return {data_->topology->stations, data_->topology->users}; }
bool Network::is_sparse() const { return data_->topology->sparse; }
size_t Network::link_count() const { return data_->topology->links(); }
Span<Index> Network::antennas() const { return data_->topology->antennas; }
Span<double> Network::noise() const { return data_->topology->noise; }
Span<double> Network::budget() const { return *budget_; }
Span<double> Network::signal() const { return data_->signal; }

Links Network::links() const {
  Links links{std::vector<Index>(link_count()), std::vector<Index>(link_count())};
  for_each_link(*data_, [&](size_t link, size_t n, const detail::RowReader& row, size_t slot) {
    links.stations[link] = detail::to_index(n);
    links.users[link] = detail::to_index(data_->topology->given_user(row.user(slot)));
  });
  return links;
}

std::vector<double> Network::gains() const {
  std::vector<double> gains(link_count());
  for_each_link(*data_, [&](size_t link, size_t /*n*/, const detail::RowReader& row, size_t slot) {
    gains[link] = row.strength(slot);
  });
  return gains;
}

std::vector<Complex> Network::channels() const {
  if (model() != Model::channels) {
    return {};
  }
  const size_t antennas = data_->topology->most_antennas;
  std::vector<Complex> channels(link_count() * antennas);
  for_each_link(*data_, [&](size_t link, size_t /*n*/, const detail::RowReader& row, size_t slot) {
    for (size_t antenna = 0; antenna < row.antennas(); ++antenna) {
      channels[(link * antennas) + antenna] = row.amplitude(row.link(slot), antenna);
    }
  });
  return channels;
}

}  // namespace fairlink

#include "fairlink/solver.hpp"

#include <array>
#include <utility>

#include "api/engine.hpp"
#include "network/filler.hpp"
#include "support/checks.hpp"

namespace fairlink {

struct Solver::State {
  State(const Network& first, Options given) : network(first), options(std::move(given)) {}

  [[nodiscard]] const detail::NetworkData& data() const {
    return latest != nullptr ? *latest : *NetworkAccess::data(network);
  }

  void refill(Model model, const char* name, detail::Input input) {
    if (model != network.model()) {
      detail::reject(name, " does not fit this network's model; use its own update, or update()");
    }
    // Into the buffer that is not in use, so that bad input changes nothing.
    detail::NetworkData& spare = latest == buffers.data() ? buffers[1] : buffers[0];
    const bool is_first = latest == nullptr;
    filler.fill(data().topology, input, options.threads, spare);
    if (is_first) {
      // Sizes the other buffer now, so that the second update allocates nothing.
      filler.fill(data().topology, input, options.threads, buffers[1]);
    }
    latest = &spare;
  }

  template <class Solve>
  const Solution& solve(const Solve& run) {
    detail::Request request(data(), network.budget(), options);
    if (!warm_start.empty()) {
      request.initial_power = warm_start;
    }
    run(request);
    warm_start = solution.power;
    return solution;
  }

  Network network;
  Options options;
  std::array<detail::NetworkData, 2> buffers;
  const detail::NetworkData* latest = nullptr;
  detail::Filler filler;
  detail::Engine engine{true};
  std::vector<double> warm_start;
  Solution solution;
};

Solver::Solver(const Network& network, Options options)
    : state_(std::make_unique<State>(network, std::move(options))) {
  state_->engine.prepare({network, state_->options});  // Reports bad options at once.
}

Solver::Solver(Solver&& other) noexcept = default;
Solver& Solver::operator=(Solver&& other) noexcept = default;
Solver::~Solver() = default;

void Solver::update_gains(Span<double> gains) {
  state_->refill(Model::gains, "update_gains", {gains, {}});
}

void Solver::update_channels(Span<Complex> channels) {
  state_->refill(Model::channels, "update_channels", {detail::as_pairs(channels), {}});
}

void Solver::update_coupling(Span<double> signal, Span<double> interference) {
  state_->refill(Model::coupling, "update_coupling", {interference, signal});
}

void Solver::update(const Network& network) {
  if (network.shape().users != state_->network.shape().users) {
    reset();
  }
  state_->network = network;
  state_->latest = nullptr;
}

Options& Solver::options() { return state_->options; }

void Solver::reset() { state_->warm_start.clear(); }

const Solution& Solver::max_min() {
  return state_->solve(
      [&](const detail::Request& request) { state_->engine.max_min(request, state_->solution); });
}

const Solution& Solver::min_power(Span<double> target_sinr) {
  return state_->solve([&](const detail::Request& request) {
    state_->engine.min_power(request, target_sinr, state_->solution);
  });
}

}  // namespace fairlink

#include <cmath>

#include "reference.hpp"

using namespace fairlink;

namespace {

Network one_cell() { return Network::from_gains({1, 2}, Doubles{2.0, 0.5}, 1.0, 10.0); }

}  // namespace

TEST_CASE("required_power and sinr agree with the textbook formulas") {
  for (const Kind& kind : every_kind()) {
    CAPTURE(kind.name);
    const Scene scene = Scene::random(kind, 6, 21, 12);
    const Doubles& power = scene.budget;
    const Doubles expected = best_sinr(scene, power);
    CHECK(relative_error(sinr(scene.network(), power), expected) < 1e-9);

    const RequiredPower required = required_power(scene.network(), power);
    const Doubles everywhere = required_at_each_station(scene, power);
    for (size_t k = 0; k < scene.users; ++k) {
      const auto n = static_cast<size_t>(required.association[k]);
      CHECK(required.power[k] == near(power[k] / expected[k], 1e-9));
      CHECK(required.power[k] == near(everywhere.at((n * scene.users) + k), 1e-9));
    }
  }
}

TEST_CASE("the power rules") {
  const Solution full = full_power(one_cell());
  CHECK(full.status == Status::evaluated);
  CHECK(relative_error(full.sinr, {20.0 / 6.0, 5.0 / 21.0}) < 1e-12);

  Options capped;
  capped.total_power = 4.0;
  CHECK(relative_error(full_power(one_cell(), capped).power, {2.0, 2.0}) < 1e-12);
  CHECK(relative_error(fractional_power(one_cell(), 6.0, 1.0).power, {3.0, 10.0}) < 1e-12);
}

TEST_CASE("the rate bound is the largest share of interference at full power") {
  CHECK(rate_bound(one_cell()) == near(20.0 / 21.0, 1e-12));
}

TEST_CASE("explain gives the optimum's sensitivities") {
  // The optimum is s / (s + 1) with s = 0.5 budget = 5, so its elasticity is 1 / (s + 1).
  const Explanation why = explain(one_cell(), max_min(one_cell()));
  CHECK(why.at_full_power == Flags{0, 1});
  CHECK(why.load == Indices{2});
  CHECK(why.bottleneck_stations == Indices{0});
  CHECK(why.noise_share == near(1.0 / 6.0, 1e-5));
  CHECK(why.spectral_efficiency[0] == near(std::log2(11.0 / 6.0), 1e-5));

  for (const Kind& kind : every_kind()) {
    CAPTURE(kind.name);
    const Network network = Scene::random(kind, 3, 8, 13).network();
    Options options;
    options.tol = 1e-10;
    const Solution before = max_min(network, options);
    const Explanation explanation = explain(network, before);
    const auto user = static_cast<size_t>(explanation.bottleneck_users.at(0));
    options.weights.assign(8, 1.0);
    options.weights[user] = 1.0 - 1e-5;
    const double rise = (max_min(network, options).value / before.value) - 1.0;
    CHECK(explanation.user_influence[user] == near(rise / 1e-5, 1e-3));
  }
}

TEST_CASE("a network gives back its links in the order given") {
  const std::vector<Complex> channels{{1, 2}, {0, 2}, {3, 0}, {0, -4}};
  const Network network =
      Network::from_links({3, 2}, 2, Indices{2, 0}, Indices{0, 1}, channels, 0.5, 2.0);
  CHECK(network.model() == Model::channels);
  CHECK(network.is_sparse());
  CHECK(network.link_count() == 2);
  CHECK(network.links().stations == Indices{2, 0});
  CHECK(network.links().users == Indices{0, 1});
  CHECK(network.gains() == Doubles{9.0, 25.0});
  CHECK(network.channels() == channels);
  CHECK(max_min(network).min_sinr == near(9.0 * 2.0 / 0.5));
  CHECK(max_min(network.with_budget(4.0)).min_sinr == near(9.0 * 4.0 / 0.5));
  CHECK(network.budget()[1] == 2.0);
}

#include <cmath>

#include "reference.hpp"

using namespace fairlink;

namespace {

/// Each user disturbs only the one before it, so an error goes round and round. Mixing makes no
/// headway on a long ring, which leaves it to the Newton safeguard.
Scene one_way_ring(size_t users) {
  Doubles gains(users * users, 0.0);
  for (size_t k = 0; k < users; ++k) {
    gains[(k * users) + k] = 1.0;
    gains[(k * users) + ((k + 1) % users)] = k % 5 < 2 ? 0.08 : k % 5 < 4 ? 0.02 : 0.04;
  }
  std::swap(gains[1], gains[(3 * users) + 4]);
  return Scene::from_gains(users, gains, 1e12);
}

}  // namespace

TEST_CASE("the safeguard solves rings, by elimination and above 400 users by a Krylov method") {
  for (const size_t users : {40, 450}) {
    CAPTURE(users);
    const Scene scene = one_way_ring(users);
    const Solution solution = max_min(scene.network());
    check_optimal(scene, solution);
    // With next to no noise, the optimum is 1 over the geometric mean of the cross gains.
    CHECK(solution.value == near(25.0));

    const Solution least = min_power(scene.network(), 24.99);
    CHECK(least.status == Status::optimal);
    CHECK(relative_error(best_sinr(scene, least.power), Doubles(users, 24.99)) < 1e-6);
  }
}

TEST_CASE("where the plain iteration oscillates, nfp says so and the default converges") {
  const Scene scene = Scene::from_gains(2, {1.0, 0.5, 0.05, 1.0}, 1e6);
  const double optimum = 6.32447208;
  CHECK(max_min(scene.network()).value == near(optimum));
  Options plain;
  plain.method = Method::nfp;
  plain.max_iterations = 1000;
  const Solution solution = max_min(scene.network(), plain);
  CHECK(solution.status == Status::iteration_limit);
  CHECK(solution.value < optimum);
  CHECK(solution.upper_bound > optimum);
}

TEST_CASE("an SINR of 120 dB loses no digits") {
  const Scene scene = Scene::from_gains(2, {1.0, 1e-14, 1e-14, 1.0}, 1e12);
  CHECK(max_min(scene.network()).value == near(1e12 / 1.01, 1e-9));
}

TEST_CASE("nearly parallel users at 120 dB, which take the QR path, lose no digits") {
  const double power = 1e12;
  for (const Index antennas : {2, 8, 12}) {
    for (const double angle : {1e-2, 1e-5}) {
      CAPTURE(antennas);
      CAPTURE(angle);
      std::vector<Complex> channels;
      for (const double side : {angle, -angle}) {
        for (Index m = 0; m < antennas; ++m) {
          channels.emplace_back(1.0, m % 2 == 0 ? side : -side);
        }
      }
      // By symmetry both send their budget, and Sherman-Morrison gives the SINR.
      const double norm = antennas * (1.0 + (angle * angle));
      const double gram_determinant = std::pow(2.0 * antennas * angle, 2);
      const double expected = power * (norm + (power * gram_determinant)) / (1.0 + (power * norm));
      const Solution solution =
          max_min(Network::from_channels({1, 2}, antennas, channels, 1.0, power));
      CHECK(solution.status == Status::optimal);
      CHECK(solution.value == near(expected, 1e-8));
    }
  }
}

#include <stdexcept>

#include "reference.hpp"

using namespace fairlink;

TEST_CASE("each slot's solve is certified on that slot's channels") {
  for (const Kind& kind : every_kind()) {
    CAPTURE(kind.name);
    Scene scene = Scene::random(kind, 4, 15, 17);
    Solver solver(scene.network());
    for (unsigned slot = 0; slot < 4; ++slot) {
      check_optimal(scene, solver.max_min());
      scene.drift(0.5, slot);
      scene.update(solver);
    }
    const Solution& least = solver.min_power(0.001);
    CHECK(relative_error(best_sinr(scene, least.power), Doubles(scene.users, 0.001)) < 1e-6);
  }
}

TEST_CASE("a solve starts from the last one's powers until reset") {
  Solver solver(Scene::random(every_kind()[0], 5, 19, 18).network());
  const size_t cold = solver.max_min().iterations;
  CHECK(cold > 3);
  CHECK(solver.max_min().iterations == 1);
  solver.reset();
  CHECK(solver.max_min().iterations == cold);
}

TEST_CASE("one Solver takes any other network") {
  Solver solver(Network::from_gains({1, 1}, 1.0, 1.0, 1.0));
  for (const size_t users : {30, 7}) {
    for (const Kind& kind : every_kind()) {
      CAPTURE(kind.name);
      Scene scene = Scene::random(kind, 4, users, 19);
      solver.update(scene.network());
      check_optimal(scene, solver.max_min());
      scene.drift(0.5, 1);
      scene.update(solver);
      check_optimal(scene, solver.max_min());
    }
  }
}

TEST_CASE("users may vanish and return") {
  Solver solver(Network::from_gains({1, 2}, Doubles{2.0, 0.5}, 1.0, 10.0));
  solver.update_gains(Doubles{2.0, 0.0});
  CHECK(solver.max_min().min_sinr == near(20.0));
  solver.update_gains(Doubles{2.0, 0.5});
  CHECK(solver.max_min().min_sinr == near(5.0 / 6.0));
}

TEST_CASE("a bad update changes nothing, and neither the network nor a move disturbs a Solver") {
  const Network network = Network::from_gains({1, 2}, Doubles{2.0, 0.5}, 1.0, 10.0);
  Solver first(network);
  first.update_gains(Doubles{1.0, 1.0});
  CHECK_THROWS_AS(first.update_gains(Doubles{5.0, -1.0}), std::invalid_argument);
  CHECK_THROWS_AS(first.update_gains(Doubles{5.0}), std::invalid_argument);
  CHECK_THROWS_AS(first.update_channels(Complex(1.0)), std::invalid_argument);
  Solver second = std::move(first);
  CHECK(second.max_min().min_sinr == near(10.0 / 11.0));
  second.options().total_power = 2.0;
  CHECK(second.max_min().min_sinr == near(0.5));
  CHECK(network.gains() == Doubles{2.0, 0.5});
}

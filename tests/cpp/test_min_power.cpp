#include "reference.hpp"

using namespace fairlink;

namespace {

Network two_cells() { return Network::from_gains({2, 2}, Doubles{1.0, 0.1, 0.1, 1.0}, 1.0, 10.0); }

}  // namespace

TEST_CASE("the least powers solve p = target (0.1 p + 1)") {
  for (const Method method : {Method::automatic, Method::fp}) {
    Options options;
    options.method = method;
    const Solution solution = min_power(two_cells(), 2.0, options);
    CHECK(solution.status == Status::optimal);
    CHECK(relative_error(solution.power, {2.5, 2.5}) < 1e-6);
  }
}

TEST_CASE("a target of 0 leaves its user out") {
  const Solution solution = min_power(two_cells(), Doubles{0.0, 3.0});
  CHECK(solution.status == Status::optimal);
  CHECK(solution.served == Flags{0, 1});
  CHECK(relative_error(solution.power, {0.0, 3.0}) < 1e-6);
}

TEST_CASE("an infeasible target names who falls short") {
  const Solution solution = min_power(two_cells(), Doubles{0.5, 20.0});
  CHECK(solution.status == Status::infeasible);
  CHECK(solution.falls_short == Flags{0, 1});

  Options capped;
  capped.total_power = 4.9;
  CHECK(min_power(two_cells(), 2.0, capped).status == Status::infeasible);
}

TEST_CASE("targets are met exactly up to the max-min optimum, and not beyond") {
  for (const Kind& kind : every_kind()) {
    CAPTURE(kind.name);
    const Scene scene = Scene::random(kind, 5, 19, 11);
    const double optimum = max_min(scene.network()).value;
    const Solution solution = min_power(scene.network(), 0.99 * optimum);
    CHECK(solution.status == Status::optimal);
    check_consistent(scene, solution);
    CHECK(relative_error(best_sinr(scene, solution.power), Doubles(scene.users, 0.99 * optimum)) <
          1e-6);
    CHECK(min_power(scene.network(), 1.01 * optimum).status == Status::infeasible);
  }
}

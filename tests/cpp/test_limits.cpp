#include <stdexcept>

#include "reference.hpp"

using namespace fairlink;

TEST_CASE("a solve that is cut short returns a feasible point and a true bracket") {
  const Scene scene = Scene::random({"", Model::channels, {3}}, 5, 19, 14);
  const double optimum = max_min(scene.network()).value;
  for (const Method method : {Method::automatic, Method::nfp, Method::bs_fp}) {
    CAPTURE(method);
    std::vector<std::pair<Status, Options>> cases{
        {Status::iteration_limit, {}}, {Status::time_limit, {}}, {Status::cancelled, {}}};
    cases[0].second.max_iterations = 2;
    cases[1].second.time_limit = 0.0;
    cases[2].second.cancel = [calls = 0]() mutable { return ++calls >= 2; };
    for (auto& [status, options] : cases) {
      options.method = method;
      const Solution solution = max_min(scene.network(), options);
      CHECK(solution.status == status);
      CHECK(solution.iterations <= 2);
      CHECK(solution.value < optimum);
      CHECK(solution.upper_bound > optimum);
      check_consistent(scene, solution);
    }
  }
}

TEST_CASE("a time limit ends a solve that would go on and on") {
  Options options;
  options.method = Method::nfp;
  options.max_iterations = static_cast<size_t>(-1);
  options.time_limit = 0.02;
  const Scene scene = Scene::from_gains(2, {1.0, 0.5, 0.05, 1.0}, 1e14);
  CHECK(max_min(scene.network(), options).status == Status::time_limit);
}

TEST_CASE("the paper's stop rule ends early and claims nothing") {
  Options options;
  options.method = Method::nfp;
  options.step_tol = 0.05;
  const Solution solution = max_min(Scene::random(every_kind()[0], 5, 19, 15).network(), options);
  CHECK(solution.status == Status::stalled);
  CHECK(solution.gap() > options.tol);
}

TEST_CASE("cancel reaches min_power and batches") {
  const Network network = Scene::random(every_kind()[0], 5, 19, 15).network();
  Options options;
  options.cancel = [] { return true; };
  CHECK(min_power(network, 0.01, options).status == Status::cancelled);
  CHECK(max_min_batch(std::vector<Network>(3, network), options).at(2).status == Status::cancelled);
}

TEST_CASE("an exception from cancel reaches the caller, and the Solver works afterwards") {
  const Scene scene = Scene::random(every_kind()[0], 5, 19, 16);
  Options options;
  options.cancel = []() -> bool { throw std::logic_error("stop"); };
  Solver solver(scene.network(), options);
  CHECK_THROWS_AS(solver.max_min(), std::logic_error);
  solver.options().cancel = nullptr;
  check_optimal(scene, solver.max_min());
}

#include <cstdlib>
#include <new>

#include "allocation_counter.hpp"
#include "reference.hpp"

using namespace fairlink;

namespace {

/// Allocations in the updates and solves of all slots but the first.
size_t steady_allocations(Scene scene, const Options& options, double target_sinr = 0.0,
                          unsigned slots = 12) {
  Solver solver(scene.network(), options);
  size_t total = 0;
  for (unsigned slot = 0; slot < slots; ++slot) {
    scene.drift(0.2, slot);
    const size_t before = allocations();
    scene.update(solver);
    const Solution& solution = target_sinr > 0.0 ? solver.min_power(target_sinr) : solver.max_min();
    total += slot > 0 ? allocations() - before : 0;
    CHECK(solution.status == Status::optimal);
  }
  return total;
}

}  // namespace

TEST_CASE("the counter sees malloc, operator new and aligned operator new") {
  const size_t before = allocations();
  void* volatile memory = std::malloc(8);
  std::free(memory);
  memory = ::operator new(8);
  ::operator delete(memory);
  memory = ::operator new(64, std::align_val_t{64});
  ::operator delete(memory, std::align_val_t{64});
  const size_t seen = allocations() - before;
  CHECK(seen == 3);
}

TEST_CASE("a steady-state re-solve allocates nothing") {
  for (const Kind& kind : every_kind()) {
    CAPTURE(kind.name);
    const Scene scene = Scene::random(kind, 9, 40, 1);
    CHECK(steady_allocations(scene, {}) == 0);
    CHECK(steady_allocations(scene, {}, 0.002) == 0);
  }
}

TEST_CASE("nor does one with options") {
  const Scene scene = Scene::random({"", Model::channels, {2}}, 6, 24, 2);
  Options options;
  SUBCASE("limits") {
    options.time_limit = 1000.0;
    options.cancel = [] { return false; };
  }
  SUBCASE("weights and a total") {
    options.weights = scene.signal;
    options.total_power = 30.0;
  }
  SUBCASE("strongest") { options.strongest = true; }
  SUBCASE("allowed") {
    options.allowed.assign(6 * 24, 1);
    options.allowed[0] = 0;
  }
  SUBCASE("allowed_links") { options.allowed_links = scene.network().links(); }
  SUBCASE("nfp") { options.method = Method::nfp; }
  CHECK(steady_allocations(scene, options) == 0);
}

TEST_CASE("nor does one on the thread pool" * doctest::test_suite("threads")) {
  Options options;
  options.threads = 3;
  CHECK(steady_allocations(Scene::random({"", Model::gains}, 320, 640, 3), options, 0.0, 4) == 0);
  CHECK(steady_allocations(Scene::random({"", Model::channels, {4}}, 64, 420, 4), options, 0.0,
                           4) == 0);
}

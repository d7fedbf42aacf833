#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "fairlink/options.hpp"
#include "fairlink/solution.hpp"
#include "operators/link_operator.hpp"
#include "solvers/problem.hpp"
#include "solvers/workspace.hpp"

namespace fairlink::detail {

/// One call's input. All of it is borrowed.
struct Request {
  Request(const NetworkData& network, Span<double> budgets, const Options& given)
      : data(network),
        budget(budgets),
        options(given),
        initial_power(given.initial_power),
        threads(given.threads),
        cancel(&given.cancel) {}
  Request(const Network& network, const Options& given)
      : Request(*NetworkAccess::data(network), network.budget(), given) {}

  const NetworkData& data;
  Span<double> budget;
  const Options& options;
  /// These take the place of their namesakes in `options`.
  Span<double> initial_power;
  int threads;
  const std::function<bool()>* cancel;
};

/// Joins a network's operator to the solvers, and owns the memory of both.
class Engine {
 public:
  /// A roomy engine reserves memory so that later solves of the same size allocate nothing.
  explicit Engine(bool roomy = false) : roomy_(roomy) {}

  void max_min(const Request& request, Solution& solution);
  void min_power(const Request& request, Span<double> target_sinr, Solution& solution);

  /// Checks the options and sets up the operator, for evaluations at given powers.
  /// Where `power` is given, a silent user may have the station -1.
  void prepare(const Request& request, Span<double> power = {});
  /// After prepare(): serves the heard users among those with power, and sets their powers.
  void load_powers(Span<double> power);
  /// After prepare(): the solution that these powers, within their budgets, give.
  void evaluate(Span<double> power, Solution& solution);

  [[nodiscard]] const Access& access() const { return access_; }
  Operator& model() { return model_; }
  Problem& problem() { return problem_; }

 private:
  void prepare(const Request& request, Span<double> power, Span<double> weights,
               LinkOperator::Settings settings);
  /// Serves the heard users among those with `wanted` above 0, or among all if that is empty.
  size_t select_served(Span<double> wanted);
  void require_served(size_t count) const;
  void start_report(Solution& solution, Span<double> wanted) const;

  bool roomy_;
  size_t users_ = 0;
  Executor executor_;
  Access access_;
  LinkOperator model_;
  Problem problem_;
  Workspace workspace_;
  std::vector<std::uint8_t> unheard_;
  std::vector<std::uint8_t> served_;
  std::vector<double> targets_;
};

/// Checks the targets of min_power, and writes one for each user.
void check_targets(Span<double> target_sinr, size_t users, std::vector<double>& targets);

}  // namespace fairlink::detail
